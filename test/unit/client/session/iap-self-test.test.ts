import { expect, it } from 'vitest'
import { summarizeOutcomes } from '@/lib/client/session/iap-self-test'
import { TEST_TOKEN_TYPES } from '@/lib/iap/protocol'

const valid = { iss: 'https://cloud.google.com/iap', aud: 'a', iat: 1000, exp: 1600 }
const accepted = (more) => ({ claims: { ...valid, ...more }, code: null })
const refused = (code) => ({ claims: null, code })

it.each([
  ['passed', 'five refusals', refused('expired'), { NOT_SET: accepted() }],
  ['failed', 'an accepted bad signature', refused('expired'), { NOT_SET: accepted(), SIGNATURE: accepted() }],
  ['failed', 'a refused valid token', refused('wrong_audience'), {}],
  [
    'failed',
    'an app that accepts every token',
    accepted(),
    { PAST_EXPIRATION: accepted({ iat: 0, exp: 600 }) },
  ],
  ['no_iap', 'six ordinary tokens', accepted(), {}],
  ['no_iap', 'no token at all', refused('missing_token'), {}],
])('reports %s for %s', (result, _, usual, others) => {
  expect(summarizeOutcomes(TEST_TOKEN_TYPES.map((type) => ({ type, ...(others[type] ?? usual) })))).toBe(
    result,
  )
})
