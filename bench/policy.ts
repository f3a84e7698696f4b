import { decide } from '../lib/policy/evaluate/decide'
import { parsePolicy } from '../lib/policy/parse/parse-policy'
import { identityOf, person } from '../test/support/tokens'
import { alternate, microsecondsEach, show, target } from './measure'

export async function run() {
  for (const [shape, rulesOf] of Object.entries({
    'in one rule': (emails) => [{ email: emails }],
    'each in its own rule': (emails) => emails.map((email) => ({ email })),
  })) {
    // Half of the people are listed, spread over the whole list.
    function deciding(size) {
      const allow = rulesOf(Array.from({ length: size }, (_, i) => `p${i}@example.com`))
      const policy = parsePolicy(JSON.stringify({ version: 1, roles: { admin: { allow } } }))
      const people = Array.from({ length: 20_000 }, (_, i) => ({
        identity: identityOf(person(`p${(i * 7919) % (2 * size)}`)),
        groups: [],
        grants: [],
      }))
      return () => microsecondsEach(people, (who) => decide(policy, who))
    }
    const times = await alternate(9, { '10 addresses': deciding(10), '10,000 addresses': deciding(10_000) })
    show(`Deciding roles, with addresses ${shape}`, 'µs', times.medians)
    target('10,000 against 10', times.ratio('10,000 addresses', '10 addresses'), { atMost: 2, floor: 3 })
  }
  await measureExclusions()
}

/** 100 roles, each given by a group. Everybody is in two of the groups, and has one grant. */
async function measureExclusions() {
  const group = (i) => `g${i % 100}@example.com`
  const roles = Object.fromEntries(
    Array.from({ length: 100 }, (_, i) => [`r${i}`, { allow: [{ group: group(i) }] }]),
  )
  const pairs = Array.from({ length: 50 }, (_, i) => [`r${2 * i}`, `r${2 * i + 1}`])
  for (const [situation, sightingOf] of Object.entries({
    'no conflict': (i) => ({ groups: [group(i), group(i + 2)] }),
    'a conflict': (i) => ({ groups: [group(2 * i), group(2 * i + 1)] }),
    'a failed group lookup': () => ({ groups: [], absentGroups: new Set() }),
  })) {
    const people = Array.from({ length: 1000 }, (_, i) => ({
      identity: identityOf(person(`p${i}`)),
      grants: [{ role: `r${(i + 4) % 100}`, grantedBy: 'kim@example.com', expiresAt: null }],
      ...sightingOf(i),
    }))
    function deciding(exclusive) {
      const policy = parsePolicy(JSON.stringify({ version: 1, roles, exclusive }))
      return () => microsecondsEach(people, (who) => decide(policy, who))
    }
    const times = await alternate(9, { 'no pairs': deciding([]), '50 exclusive pairs': deciding(pairs) })
    show(`Deciding 100 roles, for people with ${situation}`, 'µs', times.medians)
    const ratio = times.ratio('50 exclusive pairs', 'no pairs')
    target('50 pairs against none', ratio, { atMost: 2, floor: situation === 'no conflict' ? 3 : 4 })
  }
}
