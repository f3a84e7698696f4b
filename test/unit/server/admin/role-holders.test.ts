import { afterAll, expect, it } from 'vitest'
import { findAdminOutlook } from '@/lib/policy/analysis/admins'
import { listLastingHolders } from '@/lib/server/admin/people/role-holders'
import { CORP_DEVICE, identityOf, onCorpDevice, person } from '../../../support/tokens'
import { compile } from '../../policy/evaluate/fixtures'
import { admin, describeOnEachDatabase, grantToLee, START, store, visit } from '../../store/fixtures'
import { createRequest } from '../../store/requests/fixtures'
import { useStoreClock } from './runtime'

const lee = { email: 'lee@example.com' }
const needsDevice = { admin: { require: { accessLevel: CORP_DEVICE } } }
const grant = (role, more) => () => store.grant(grantToLee({ role, ...more }), admin)
const visitAs = (claims) => () => visit(identityOf(person('lee', claims)))

afterAll(() => delete globalThis.iapAdminRuntime)

describeOnEachDatabase('the outlook of having an admin', () => {
  it.each([
    ['confirmed', 'a rule that lists a visitor', { roles: { admin: { allow: [lee] } } }, [visitAs()]],
    [
      'confirmed',
      'a broad rule that a visitor matches',
      { roles: { admin: { allow: [{ domain: 'example.com' }] } } },
      [visitAs()],
    ],
    [
      'confirmed',
      'a grant to a visitor with the device',
      { roles: needsDevice },
      [grant('admin'), visitAs(onCorpDevice)],
    ],
    ['unconfirmed', 'a broad rule', { roles: { admin: { allow: [{ group: 'it@example.com' }] } } }, []],
    [
      'unconfirmed',
      'a grant of a role that includes admin',
      { roles: { owner: { includes: ['admin'] } } },
      [grant('owner')],
    ],
    [
      'expiring',
      'a grant that expires',
      {},
      [grant('admin', { expiresAt: new Date(START + 1000) }), visitAs()],
    ],
    ['unmet', 'a grant to a visitor without the device', { roles: needsDevice }, [grant('admin'), visitAs()]],
    [
      'none',
      'a rule and a grant for another role',
      { roles: { auditor: { allow: [lee] } } },
      [grant('auditor')],
    ],
    [
      'none',
      'a rule and a grant for somebody who is denied',
      { roles: { admin: { allow: [lee] } }, deny: [lee] },
      [grant('admin')],
    ],
    [
      'none',
      'a rule that no token can match',
      { roles: { admin: { allow: [{ domain: 'p.iam.gserviceaccount.com' }] } } },
      [],
    ],
    [
      'none',
      'emergency access',
      { roles: { emergency: { includes: ['admin'], request: { allow: [lee], approvals: 0 } } } },
      [() => createRequest(identityOf(person('lee')), 'emergency')],
    ],
  ])('is %s with %s', async (outlook, _, file, steps) => {
    useStoreClock()
    for (const step of steps) await step()
    globalThis.iapAdminRuntime = { policy: compile(file), store }
    expect(findAdminOutlook(await listLastingHolders(['admin'], { isThorough: true }))).toBe(outlook)
  })
})
