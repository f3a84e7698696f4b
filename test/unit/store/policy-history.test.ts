import { beforeEach, expect, it } from 'vitest'
import { hashPolicy, toCanonicalPolicy } from '@/lib/policy/diff/canonical-policy'
import { parsePolicy } from '@/lib/policy/parse/parse-policy'
import { createPostgresDatabase, POSTGRES_URL, startRelay } from '../../support/postgres'
import { openStoreInstance } from '../../support/store-instance'
import { describeOnEachDatabase, execute, loggedEvents, store } from './fixtures'

const policyWith = (rule) =>
  toCanonicalPolicy(parsePolicy(`version: 1\nroles: { admin: { allow: [${rule}] } }`))
const BY_GROUP = policyWith('{ group: ops@example.com }')
const DIRECT = { mode: 'direct', customer: null }
const NESTED = { mode: 'nested', customer: null }
const CONFINED = { mode: 'nested', customer: 'C012345' }

describeOnEachDatabase('a change of the group lookup', () => {
  beforeEach(() => execute('delete from iap_admin_policies'))
  const deploy = (groupLookup, policy = BY_GROUP) =>
    store.recordPolicy({ policy, groupLookup, revision: null })
  const changesAfterFirst = () => loggedEvents.slice(1).map(({ policy, detail }) => ({ policy, ...detail }))

  it.each([
    ['from direct to nested widens access', DIRECT, NESTED, true],
    ['from one customer to any widens access', CONFINED, NESTED, true],
    ['from one customer to direct may widen access', CONFINED, DIRECT, true],
    ['from nested to direct narrows access', NESTED, DIRECT, false],
    ['from any customer to one narrows access', NESTED, CONFINED, false],
  ])('%s, is recorded once, and keeps the hash', async (_, before, after, widens) => {
    for (const groupLookup of [before, after, after]) await deploy(groupLookup)
    expect(changesAfterFirst()).toMatchObject([
      {
        policy: hashPolicy(BY_GROUP),
        widens,
        differences: expect.stringMatching(
          `^A rule for a group now matches .*IAP_GROUPS=${after.mode}.*Previously it matched`,
        ),
      },
    ])
  })

  it('is not recorded if the policy names no group, or if it only concerns a customer of a direct lookup', async () => {
    const byEmail = policyWith('{ email: kim@example.com }')
    for (const groupLookup of [DIRECT, NESTED]) await deploy(groupLookup, byEmail)
    expect(changesAfterFirst()).toEqual([])
    for (const customer of [null, 'C012345']) await deploy({ mode: 'direct', customer })
    expect(changesAfterFirst()).toMatchObject([{ differences: expect.not.stringContaining('IAP_GROUPS') }])
  })

  it('is noticed after an upgrade from a release that did not store it, and the upgrade is no change', async () => {
    await deploy(NESTED)
    await execute("update iap_admin_policies set meaning = meaning - 'groupLookup'")
    await deploy(NESTED)
    expect(changesAfterFirst()).toEqual([])
    await deploy(DIRECT)
    expect(changesAfterFirst()).toMatchObject([{ widens: false }])
  })
})

it.skipIf(!POSTGRES_URL)(
  'a policy change whose commit gets no answer is logged as perhaps not stored',
  async (t) => {
    const relay = await startRelay(await createPostgresDatabase())
    t.onTestFinished(relay.close)
    const instance = await openStoreInstance(t, relay.url)
    const record = () =>
      instance.store.recordPolicy({ policy: BY_GROUP, groupLookup: DIRECT, revision: null })
    relay.loseCommitAfter = /insert into "iap_admin_policies"/
    await t.expect(record()).rejects.toThrow('may or may not')
    await record()
    t.expect(instance.loggedEvents).toMatchObject([{ action: 'iap:policy.changed', isStored: false }])
  },
)
