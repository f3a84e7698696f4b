import { readFileSync } from 'node:fs'
import { describe, expect, it } from 'vitest'
import { parse } from 'yaml'
import { z } from 'zod'
import { toJsonSchema } from '@/lib/policy/parse/schema'
import { exampleYaml, payoutPolicy, withRule, withTest } from '../policy-texts'

describe('the JSON Schema', () => {
  const shipped = JSON.parse(readFileSync('policy.schema.json', 'utf8'))

  it('in policy.schema.json is current (if not, run npm run policy-schema)', () => {
    expect(shipped).toEqual(JSON.parse(JSON.stringify(toJsonSchema())))
  })

  it.each([
    ['accepts the example policy', true, exampleYaml],
    ['accepts an attribute that is a boolean', true, withRule('attribute: { admin: true }')],
    ['refuses a misspelt condition', false, withRule('emial: a@example.com')],
    ['refuses an access level’s short name', false, withRule('accessLevel: corp_device')],
    ['accepts a test', true, withTest('as: { domain: example.com }, has: viewer')],
    ['refuses a test without a person', false, withTest('has: viewer')],
    ['refuses an exclusion of one role', false, `${payoutPolicy}exclusive: [[pay]]`],
  ])('%s', (_, isValid, text) => {
    expect(z.fromJSONSchema(shipped).safeParse(parse(text)).success).toBe(isValid)
  })
})
