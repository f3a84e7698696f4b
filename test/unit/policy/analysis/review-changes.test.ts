import { expect, it } from 'vitest'
import { diffReviews, hashReview } from '@/lib/policy/analysis/review-changes'
import { createReviewBuilder } from '@/lib/policy/analysis/review-rows'
import { parsePolicy } from '@/lib/policy/parse/parse-policy'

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
const broadRule = (words) => ({
  ...lee,
  person: '',
  subject: null,
  lastSeen: null,
  standing: 'open_rule',
  why: words,
})

it.each([
  ['a later visit', lee, { ...lee, lastSeen: '2030-02-01T00:00:00.000Z' }, false, false],
  ['a visit from another device', lee, { ...lee, standing: 'conditional' }, false, false],
  ['a first visit', { ...lee, subject: null, lastSeen: null }, lee, false, false],
  ['a visit after 90 days', { ...lee, flags: ['stale'] }, lee, false, false],
  [
    'a broad rule on another line',
    broadRule('Group a (line 3).'),
    broadRule('Group a (line 9).'),
    false,
    false,
  ],
  ['a new email', lee, { ...lee, person: 'lee.new@example.com' }, true, false],
  [
    'a grant beside a conditional rule',
    { ...lee, standing: 'conditional' },
    { ...lee, grant: { id: '1' } },
    true,
    false,
  ],
  ['a new expiry', lee, { ...lee, expires: '2031-01-01T00:00:00.000Z' }, true, false],
  ['a return', { ...lee, flags: ['offboarded'] }, { ...lee, flags: ['returned'] }, true, false],
  ['a role that was only available by break-glass', { ...lee, standing: 'break_glass' }, lee, true, true],
  ['another role', lee, { ...lee, role: 'auditor' }, true, true],
  ['another broad rule', broadRule('Group a (line 3).'), broadRule('Group b (line 3).'), true, true],
])('compares two reviews after %s', (_, before, after, hasNewVersion, isListed) => {
  expect({
    hasNewVersion: hashReview('p', [before]) !== hashReview('p', [after]),
    ...diffReviews([before], [after]),
  }).toEqual({ hasNewVersion, added: isListed ? [after] : [], removed: isListed ? [before] : [] })
})

it('counts an email’s next holder as another person', () => {
  const nextHolder = { ...lee, subject: 'accounts.google.com:next' }
  expect(diffReviews([lee], [nextHolder, lee])).toEqual({ added: [nextHolder], removed: [] })
  expect(diffReviews([lee], [nextHolder])).toEqual({ added: [nextHolder], removed: [lee] })
})

it('lists an active break-glass as added, and the right to it not as removed', () => {
  const active = { ...lee, flags: ['break_glass_active'] }
  expect(diffReviews([{ ...lee, standing: 'break_glass' }], [active])).toEqual({
    added: [active],
    removed: [],
  })
})

it('gives another version under another policy, and the same one in any order', () => {
  const rows = [lee, broadRule('Group a (line 3).')]
  expect(hashReview('p', rows.toReversed())).toBe(hashReview('p', rows))
  expect(hashReview('q', rows)).not.toBe(hashReview('p', rows))
})

it('finds no change against the broad rules of a review that an earlier release stored', () => {
  const policy = parsePolicy(`version: 1
roles:
  admin:
    includes: [ops]
    allow: [{ group: security@example.com }]
    require: { email: a@example.com, subject: "accounts.google.com:1" }
  ops: { request: { allow: [{ domain: example.com }], approvals: 0 } }`)
  const builder = createReviewBuilder({ policy, grants: [], offboardedNames: new Set(), now: 0 })
  const rows = [...builder.listOthers()].flat()
  const rule = 'Anybody whose group is security@example.com (line 5).'
  const condition = 'Counts only if address is a@example.com and subject is accounts.google.com:1.'
  const stored = [
    ['admin', `${rule} ${condition}`],
    ['ops', `${rule} Included in admin. ${condition}`],
    ['ops', 'Anybody whose domain is example.com, by break-glass (line 7).'],
  ].map(([role, why]) => ({ ...broadRule(why), role }))

  expect(diffReviews(stored, rows)).toEqual({ added: [], removed: [] })
  expect(hashReview('p', rows)).toBe(hashReview('p', stored))
})
