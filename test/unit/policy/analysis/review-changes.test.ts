import { expect, it } from 'vitest'
import { completeStoredRow } from '@/lib/policy/analysis/earlier-reviews'
import { diffReviews, hashReview } from '@/lib/policy/analysis/review-changes'
import { createReviewBuilder } from '@/lib/policy/analysis/review-rows'
import { parsePolicy } from '@/lib/policy/parse/parse-policy'

const LATER = '2030-02-01T00:00:00.000Z'
const NONE = { added: [], removed: [], changed: [] }
const lee = {
  person: 'lee@example.com',
  subject: 'accounts.google.com:lee',
  lastSeen: '2030-01-01T00:00:00.000Z',
  role: 'admin',
  standing: 'holds',
  why: 'Given by the rule for address lee@example.com (line 3).',
  expires: null,
  flags: [],
}
/** The row of a broad rule as an earlier release stored it. */
const broadRule = (why, role = 'admin') =>
  completeStoredRow({ ...lee, person: '', subject: null, lastSeen: null, standing: 'open_rule', role, why })

function rowsOf(text) {
  const policy = parsePolicy(`version: 1\n${text}`)
  return [
    ...createReviewBuilder({ policy, grants: [], offboardedNames: new Set(), now: 0 }).listOthers(),
  ].flat()
}

it.each([
  ['a later visit', lee, { ...lee, lastSeen: LATER }, false, {}],
  [
    'a visit from another device',
    { ...lee, standing: 'conditional' },
    { ...lee, lastSeen: LATER },
    false,
    {},
  ],
  ['a first visit', { ...lee, subject: null, lastSeen: null }, lee, false, {}],
  ['a visit after 90 days', { ...lee, flags: ['stale', 'unused'] }, lee, false, {}],
  ['a new email', lee, { ...lee, person: 'lee.new@example.com' }, true, {}],
  [
    'a grant beside a conditional rule',
    { ...lee, standing: 'conditional' },
    { ...lee, grant: { id: '1' }, grants: [{ id: '1' }] },
    true,
    { changed: [{ widens: true }] },
  ],
  ['a new expiry', lee, { ...lee, expires: LATER }, true, { changed: [{ widens: false }] }],
  ['a return', { ...lee, flags: ['offboarded'] }, { ...lee, flags: ['returned'] }, true, {}],
  [
    'a role that was only available by break-glass',
    { ...lee, standing: 'break_glass' },
    lee,
    true,
    { added: [lee], removed: [{ standing: 'break_glass' }] },
  ],
  ['another role', lee, { ...lee, role: 'auditor' }, true, { added: [{ role: 'auditor' }], removed: [lee] }],
])(
  'compares with a row that has no recorded ways, after %s',
  async (_, before, after, hasNewVersion, changes) => {
    expect({
      hasNewVersion: (await hashReview('p', [before])) !== (await hashReview('p', [after])),
      ...(await diffReviews([before], [after])),
    }).toMatchObject({ hasNewVersion, ...NONE, ...changes })
  },
)

it('counts an email’s next holder as another person', async () => {
  const nextHolder = { ...lee, subject: 'accounts.google.com:next' }
  expect(await diffReviews([lee], [nextHolder, lee])).toEqual({ ...NONE, added: [nextHolder] })
  expect(await diffReviews([lee], [nextHolder])).toEqual({ ...NONE, added: [nextHolder], removed: [lee] })
})

it('lists an active break-glass as added, and the right to it not as removed', async () => {
  const active = { ...lee, flags: ['break_glass_active'] }
  expect(await diffReviews([{ ...lee, standing: 'break_glass' }], [active])).toEqual({
    ...NONE,
    added: [active],
  })
})

it('gives another version under another policy, and the same one in any order', async () => {
  const rows = [lee, broadRule('Group a (line 3).')]
  expect(await hashReview('p', rows.toReversed())).toBe(await hashReview('p', rows))
  expect(await hashReview('q', rows)).not.toBe(await hashReview('p', rows))
})

const level = (policy) => `accessPolicies/${policy}/accessLevels/corp`
const billing = (rule, require = `{ accessLevel: ${level(1)} }`) =>
  `roles: { billing: { allow: [${rule}], require: ${require} } }`

it.each([
  ['moves to another line', `\n\n${billing('{ domain: [a.example, b.example] }')}`, 0],
  ['lists its values in another order', billing('{ domain: [b.example, a.example] }'), 0],
  ['has another value', billing('{ domain: [a.example, c.example] }'), 1],
  [
    'needs a level of another access policy',
    billing('{ domain: [a.example, b.example] }', `{ accessLevel: ${level(2)} }`),
    1,
  ],
])('compares two reviews when a broad rule %s', async (_, text, count) => {
  const { added, removed } = await diffReviews(
    rowsOf(billing('{ domain: [a.example, b.example] }')),
    rowsOf(text),
  )
  expect([added.length, removed.length]).toEqual([count, count])
})

it('compares with the broad rules of a review that an earlier release stored', async () => {
  const policy = (x, y) => `roles:
  admin:
    includes: [ops]
    allow: [{ attribute: { x: ${x}, y: ${y} } }]
    require: { email: a@example.com, subject: "accounts.google.com:1" }
  ops: { request: { allow: [{ domain: [a.example, b.example] }], approvals: 0 } }`
  const rule = 'Anybody whose attribute “x” is 1 and attribute “y” is 2 (line 5).'
  const condition = 'Counts only if address is a@example.com and subject is accounts.google.com:1.'
  const stored = [
    broadRule(`${rule} ${condition}`),
    broadRule(`${rule} Included in admin. ${condition}`, 'ops'),
    broadRule('Anybody whose domain is b.example or a.example, by break-glass (line 7).', 'ops'),
  ]
  expect(await diffReviews(stored, rowsOf(policy(1, 2)))).toEqual(NONE)
  expect((await diffReviews(stored, rowsOf(policy(2, 1)))).removed).toEqual(stored.slice(0, 2))
})
