import fc from 'fast-check'
import { afterAll, describe, expect, it } from 'vitest'
import { DASHBOARD_PATH } from '@/lib/server/pages'
import { POLICY, startApp } from '../support/app'
import { inOnePeriod } from '../support/clock'
import { linksAmong } from '../support/links'
import { scratchFolder } from '../support/servers'
import { CORP_DEVICE, external, onCorpDevice, person } from '../support/tokens'

const folder = scratchFolder()
// The added rule matches nobody, because its account ID lacks the prefix.
const policy = POLICY.replace('deny: [', 'deny: [{ subject: 4711 }, ')
const app = await startApp({ IAP_POLICY_FILE: folder.write('policy.yaml', policy) })
afterAll(() => app.stop().then(folder.remove))
const kim = person('kim', onCorpDevice)
const PATHS = [DASHBOARD_PATH, '/audience', '/admin', '/admin/policy', '/admin/audit', '/admin/people']

it.each([
  ['somebody denied', person('former'), 2],
  ['a viewer', person('lee'), 3],
  ['an auditor', person('ana'), 5],
  ['an admin', kim, 6],
  [
    'a SAML admin',
    external(
      'z@x.example',
      { firebase: { sign_in_provider: 'saml.corp', sign_in_attributes: { role: 'admin' } } },
      onCorpDevice,
    ),
    6,
  ],
])('%s opens, and is shown, only the pages of their roles', async (_, as, count) => {
  const answers = await Promise.all(PATHS.map((path) => app.page(path, as)))
  expect(answers.map(({ status }) => status)).toEqual(PATHS.map((_, index) => (index < count ? 200 : 403)))
  const links = [.../<nav.*<\/nav>/.exec(answers[0].body)[0].matchAll(/href="([^"]+)"/g)].map(
    ([, href]) => href,
  )
  // Only those who can open the status page have a link to the audience page. This app has no database, so
  // nobody has a link to the last two paths.
  const linkedPaths = PATHS.slice(0, Math.min(count, 4)).filter((path) => path !== '/audience' || count > 2)
  expect(links.filter((href) => PATHS.includes(href)).sort()).toEqual(
    linksAmong(linkedPaths, count === 6).sort(),
  )
})

describe('a role refusal', () => {
  it('names the role and the contact, and nobody else', async () => {
    const { body, text } = await app.page('/admin/people', person('lee'))
    expect(text).toMatch(/needs the role admin.*help@example.com/s)
    expect(body).not.toMatch(/kim@|sam@|saml|corp_device/)
    expect((await app.page('/access/me', person('lee'))).body).not.toMatch(
      /kim@|sam@|ana@|former@|saml\.corp/,
    )
  })

  it('gives the same cause as the log, the audit event, the tester and the dashboard', async () => {
    const as = person('sam')
    const { json: refusal } = await app.request('/admin/audit', { as })
    const { json: tested } = await app.request('/api/admin/explain', { as: kim, body: { claims: as } })
    const { reason, nextStep } = tested.reasons.find(({ role }) => role === 'auditor')
    const shownReason = reason.replace(/ \(line \d+\)/, '')

    expect(reason).toMatch(/corp_device is missing.*admin, which includes auditor/)
    expect(refusal).toMatchObject({
      code: 'forbidden',
      role: 'auditor',
      accessLevels: [CORP_DEVICE],
      detail: `This needs the role auditor, which sam@example.com does not hold. ${shownReason}`,
      nextStep: `${nextStep} If you cannot, contact help@example.com.`,
    })
    await expect
      .poll(() => app.logs().find(({ reference }) => reference === refusal.reference))
      .toMatchObject({ email: 'sam@example.com', reason })
    const event = app.logs().find(({ audit }) => audit?.detail.reference === refusal.reference)
    expect(event.audit.detail.cause).toBe(reason)
    expect((await app.page('/access/me', as)).text).toContain('which includes auditor')
  })

  it('says so when an unverified email is the only cause', async () => {
    const refusalAt = async (path) => (await app.request(path, { as: external('ana@example.com') })).json
    expect(await refusalAt('/admin/policy')).toMatchObject({
      detail: expect.stringContaining('email is not verified'),
      nextStep: expect.stringContaining('Verify the email'),
    })
    expect((await refusalAt('/admin/people')).nextStep).not.toContain('Verify')
  })

  it.each(['/admin/people/', '/admin/people.rsc', '/admin/%70eople', '/admin/./people'])(
    'also applies to the spelling %s',
    async (path) => {
      expect((await app.request(path, { as: person('lee') })).status).toBeOneOf([403, 404])
    },
  )

  it('goes to the log as one event, and a prefetch as none', async () => {
    await inOnePeriod()
    const as = person('loop')
    await app.request('/admin/policy', { as, headers: { rsc: '1', 'next-router-prefetch': '1' } })
    await app.request('/admin/policy', { as, headers: { 'sec-purpose': 'prefetch' } })
    const { json } = await app.request('/admin/people', { as })
    await app.printed(new RegExp(`${json.reference}.*\\n`))
    const events = app.logs().filter(({ audit }) => audit?.actor === 'loop@example.com')
    expect(events.map(({ audit }) => `${audit.action} ${audit.target}`)).toEqual([
      'person.seen loop@example.com',
      'access.denied /admin/people',
    ])
  })
})

describe('the what-if tester', () => {
  const explain = (body) => app.request('/api/admin/explain', { as: person('ana'), body })

  it.each([
    ['an email in mixed case', { identity: { email: 'Sam@example.com' } }, ['viewer']],
    ['an account without a domain', { identity: { email: 'lee@example.com', domain: null } }, []],
    [
      'an unverified email',
      { identity: { email: 'lee@example.com', source: 'identity_platform', emailVerified: false } },
      [],
    ],
    [
      'a custom claim',
      { identity: { source: 'identity_platform', customClaims: { desk: ['support'] } } },
      ['viewer'],
    ],
    ['a workforce pool', { identity: { source: 'workforce', provider: 'staff' } }, ['viewer']],
    [
      'the short name of an access level',
      { identity: { email: 'sam@example.com', accessLevels: ['corp_device'] } },
      ['admin', 'auditor', 'viewer'],
    ],
    ['the claims of a token', { claims: kim }, ['admin', 'auditor', 'viewer']],
  ])('decides the roles for %s', async (_, body, roles) => {
    const { json } = await explain(body)
    expect(json.roles).toEqual(roles)
    expect(json.pages.find(({ path }) => path === '/admin').opens).toBe(roles.length > 0)
  })

  it.each([
    ['body', 'not JSON'],
    ['identity', {}],
    ['claims', { claims: { email: 'a@example.com' } }],
    ['identity.emial', { identity: { emial: 'a@example.com' } }],
    ['identity.accessLevels.0', { identity: { accessLevels: ['corp'] } }],
    ['identity', { identity: {}, person: 'kim@example.com' }],
    ['groups', { person: 'kim@example.com', groups: ['a@example.com'] }],
  ])('names the invalid field %s', async (field, body) => {
    const { status, json } = await explain(body)
    expect({ status, fields: Object.keys(json.fields) }).toEqual({ status: 400, fields: [field] })
  })

  it('says that testing a stored person needs a database', async () => {
    const { json } = await app.request('/api/admin/explain', { as: kim, body: { person: 'kim@example.com' } })
    expect(json).toMatchObject({ status: 400, fields: { person: expect.stringContaining('no database') } })
  })
})

it.each([
  ['a missing email', 'has no email', { sub: 'sts.google.com:1' }, 'google.email'],
  [
    'an unverified email',
    'is not verified',
    external('m@example.com'),
    'Verify it with your sign-in provider',
  ],
  [
    'claims near the cookie limit',
    'cookie limit',
    external('m@example.com', { pad: 'x'.repeat(3200) }),
    'beforeSignIn',
  ],
  [
    'claims that cannot be read',
    'could not be read',
    external('m@example.com', '{broken'),
    'ignores them: gcip',
  ],
])('the dashboard warns of %s, and gives the remedy', async (_, title, as, remedy) => {
  expect((await app.page('/access/me', as)).text).toMatch(new RegExp(`${title}.{0,400}${remedy}`))
  expect((await app.page('/access/me', kim)).body).not.toContain(title)
})

it('a rule that matches nobody is a warning in the log and on the status page, where viewers see only its line', async () => {
  expect(app.stdout).toMatch(/"WARNING".*policy.yaml:12: .*accounts.google.com:4711/)
  expect((await app.page('/admin', person('ana'))).text).toMatch(/policy.yaml:12: .*accounts.google.com:4711/)
  const { body, text } = await app.page('/admin', person('lee'))
  expect(text).toContain('policy.yaml:12')
  expect(body).not.toContain('com:4711')
})

it('any signed claims give a page or a refusal', async () => {
  const value = fc.oneof(
    fc.jsonValue({ stringUnit: 'binary' }),
    fc.constant('<b>\r\nSet-Cookie: a=b\0\ud800'),
  )
  const bag = (...names) =>
    fc.dictionary(fc.constantFrom(...names, '__proto__', 'toString', 'then', 'toJSON'), value, { maxKeys: 4 })
  const claims = fc.record(
    {
      sub: fc
        .tuple(
          fc.constantFrom('accounts.google.com:', 'sts.google.com:', 'securetoken.google.com/p:', ''),
          fc.string({ unit: 'binary' }),
        )
        .map((parts) => parts.join('')),
      email: value,
      hd: value,
      google: fc.oneof(value, bag('access_levels', 'device_id')),
      additional_claims: fc.oneof(value, bag('role')),
      gcip: fc.oneof(
        value,
        bag('name', 'email_verified'),
        fc.record({ firebase: bag('tenant', 'sign_in_attributes') }),
      ),
    },
    { requiredKeys: ['sub'] },
  )
  await fc.assert(
    fc.asyncProperty(claims, bag('aud', 'other'), async (known, others) => {
      for (const path of ['/access/me', '/api/me', '/admin/people']) {
        const { status, headers } = await app.page(path, { ...known, ...others })
        expect(status).toBeOneOf([200, 401, 403])
        expect(headers).not.toHaveProperty('set-cookie')
      }
    }),
    { seed: 7, numRuns: 70 },
  )
  expect(app.stderr).toBe('')
  expect(app.logs().filter(({ severity }) => !severity)).toEqual([])
})
