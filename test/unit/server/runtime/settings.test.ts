import { expect, it } from 'vitest'
import { readSettings } from '@/lib/server/runtime/settings'

it('has defaults, which empty variables do not replace', () => {
  const env = { IAP_AUDIENCE: ' ', IAP_KEYS_URL: '""', DATABASE_URL: '' }
  expect(readSettings(env)).toEqual({
    errors: [],
    settings: {
      audiences: [],
      keysUrl: 'https://www.gstatic.com/iap/verify/public_key-jwk',
      admins: [],
      policyFile: null,
      healthPaths: ['/healthz'],
      groupsMode: 'direct',
      groupsOrigin: 'https://cloudidentity.googleapis.com',
      groupsCustomer: null,
      database: null,
      metadataHost: 'metadata.google.internal',
      platform: null,
      projectId: null,
      notifyUrl: null,
      appOrigin: null,
      revision: null,
    },
  })
})

it.each([` "a@example.com, o'b@example.com" `, `'a@example.com',,"o'b@example.com",`])(
  'ignores stray quotes, spaces and commas in the list %s',
  (IAP_ADMINS) => {
    expect(readSettings({ IAP_ADMINS }).settings.admins).toEqual(['a@example.com', "o'b@example.com"])
  },
)

it.each([
  ['IAP_KEYS_URL', 'file:///etc/keys.json'],
  ['IAP_KEYS_URL', 'http://[::1]:9/keys'],
  ['IAP_HEALTH_PATHS', '/_ah/start, /health'],
  ['DATABASE_URL', 'postgres://app:secret@/db?host=/cloudsql/p:r:i'],
  ['DATABASE_URL', 'postgresql://app@db.example.com:5432/db'],
  ['DATABASE_URL', 'pglite:./data'],
])('accepts %s=%s', (name, value) => {
  expect(readSettings({ [name]: value }).errors).toEqual([])
})

it.each([
  ['IAP_AUDIENCE', '/projects/my-project/apps/my-project', /project number/],
  ['IAP_KEYS_URL', 'http://keys.example.com', /loopback/],
  ['IAP_KEYS_URL', 'http://127.0.0.1.example.com', /loopback/],
  ['IAP_KEYS_URL', 'https://user:secret@example.com', /password/],
  ['IAP_ADMINS', 'a@example.com b@example.com', /commas/],
  ['IAP_HEALTH_PATHS', 'health', /start with a slash/],
  ['IAP_HEALTH_PATHS', '/_ah/*', /wildcard/],
  ['IAP_GROUPS', 'transitive', /"direct" or "nested"/],
  ['IAP_GROUPS_CUSTOMER', 'my_customer', /C03abc123/],
  ['IAP_GROUPS_CUSTOMER', "C03abc' || '", /C03abc123/],
  ['IAP_GROUPS_URL', 'http://api.example.com', /https/],
  ['IAP_GROUPS_URL', 'https://api.example.com/v1', /without a path/],
  ['GCE_METADATA_HOST', 'http://127.0.0.1', /not a URL/],
  ['DATABASE_URL', 'mysql://app:secret@db/x', /postgres:/],
  ['DATABASE_URL', 'postgres://app:secret/x@db/x', /Percent-encode/],
  ['DATABASE_URL', 'pglite:memory://', /folder/],
  ['IAP_NOTIFY_URL', 'http://chat.example.com/secret', /https/],
  ['IAP_APP_URL', 'https://admin.example.com/access', /without a path/],
  ['IAP_ENVIRONMENT', '<users/all> %s', /label such as staging/],
  ['IAP_LOG_FORMAT', 'pretty', /"json" or "text"/],
  ['PORT', '80800', /65535/],
])('refuses %s=%s', (name, value, error) => {
  const { errors } = readSettings({ [name]: value })
  expect(errors).toEqual([expect.stringMatching(error)])
  expect(errors[0]).toContain(name)
  expect(errors[0]).not.toContain('secret')
})

it.each(['K_SERVICE', 'GAE_APPLICATION'])('refuses the embedded database under %s', (name) => {
  expect(readSettings({ [name]: 'x', DATABASE_URL: 'pglite:data' }).errors).toEqual([
    expect.stringMatching(/lose their disk/),
  ])
})

it('an invalid IAP_AUDIENCE comes with the advice to unset it, but only where the app can derive one', () => {
  const IAP_AUDIENCE = 'https://a.run.app'
  expect(readSettings({ IAP_AUDIENCE, K_SERVICE: 'a' }).errors).toEqual([
    expect.stringContaining('enough to unset'),
  ])
  expect(readSettings({ IAP_AUDIENCE }).errors).toEqual([expect.not.stringContaining('unset')])
})
