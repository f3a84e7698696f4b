import { onTestFinished } from 'vitest'
import { createAccessToken } from '@/lib/google/access-token'
import { createGroupCache } from '@/lib/google/group-cache'
import { createGroupSearch } from '@/lib/google/group-search'
import { createMetadataReader } from '@/lib/google/metadata-server'
import { startFake } from '../../support/servers'
import { identityOf, person } from '../../support/tokens'
import { fakeTimeLimits } from '../fake-time-limits'

export const member = (id, namespace) => ({ group: 'groups/1', groupKey: { id, namespace } })
export const SECURITY = 'security@example.com'
export const inSecurity = () => [
  200,
  { memberships: [member('Security@example.com'), member('other@example.com')] },
]
export const apiError = (code, message, details) => () => [code, { error: { code, message, details } }]

/**
 * Joins the group cache, the search and the access token as the app does, against a fake Cloud Identity API
 * and a fake metadata server. A fake's answer can call `elapse(ms)` to hang until that time limit has passed.
 */
export async function setUpGroups(
  answer,
  { mode = 'direct', policyGroups = [SECURITY, 'last@example.com'] } = {},
) {
  const elapse = fakeTimeLimits()
  const api = await startFake((url) => answer(url, elapse))
  const metadata = await startFake(() => [
    200,
    { access_token: `token-${metadata.requests.length}`, expires_in: 3600 },
  ])
  onTestFinished(() => [api, metadata].forEach((fake) => fake.close()))
  const clock = { seconds: 0 }
  const now = () => clock.seconds * 1000
  const token = createAccessToken(createMetadataReader(metadata.host, fetch), now)
  const search = createGroupSearch({ origin: api.url, mode, token, fetch })
  const groups = createGroupCache({ policyGroups: new Set(policyGroups), search, now, onFailure() {} })
  return {
    api,
    metadata,
    clock,
    elapse,
    groups,
    lookUp: (claims = person('ana')) => groups.lookUp(identityOf(claims)),
  }
}
