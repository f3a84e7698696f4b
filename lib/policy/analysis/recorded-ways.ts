// A review records each way to a role, so that a later review can tell whether the holder can do more or less.
// A recorded way does not say whether an access level was met, because that differs from visit to visit.
import { createHash } from 'node:crypto'
import { lastsLonger, type Way } from '../assess/assess'
import { ANYBODY, type Profile } from '../assess/profile'
import type { Conflict } from '../evaluate/exclusions'
import { matchRule } from '../evaluate/match-rules'
import { findRequestTerms } from '../evaluate/request-eligibility'
import type { Policy } from '../model/policy'
import { isAccessLevel, type Condition, type Rule } from '../model/rules'

export interface RecordedWay {
  /** What the way depends on. Any one entry of each list is enough: an access level, or a condition's key. */
  needs: string[][]
  /** The keys of the other conditions, which the holder is known to meet. */
  meets: string[]
  expires: string | null
  /** Set if the way gives another role, which includes this one. */
  givenRole?: string
  /** Set for break-glass. */
  maxMinutes?: number
  grant?: { id?: string; createdAt?: string }
}

export function recordWay(policy: Policy, profile: Profile, way: Way, conflict?: Conflict): RecordedWay {
  const { source, conditions, assumed, expires } = way
  const recorded: RecordedWay = { needs: [], meets: [], expires }
  const add = (key: string, isNeeded: boolean): unknown =>
    isNeeded ? recorded.needs.push([key]) : recorded.meets.push(key)

  for (const condition of conditions) {
    if (isAccessLevel(condition)) recorded.needs.push([...condition.values])
    else {
      add(
        conditionKey(condition),
        assumed.some(({ values }) => values === condition.values),
      )
    }
  }
  for (const rule of listDeviceDenials(policy)) {
    const match = matchRule(rule, profile.deny)
    add(
      `not ${rule.conditions.map(conditionKey).join()}`,
      match.unmet.every(isAccessLevel) || profile === ANYBODY,
    )
  }
  if (conflict) add(`not ${conflict.rival}`, true)
  if (way.includedIn) recorded.givenRole = way.givenRole
  if (source.by === 'grant') recorded.grant = { id: source.grant.id, createdAt: source.grant.createdAt }
  if (source.by === 'break_glass') {
    add('break-glass', true)
    recorded.maxMinutes = findRequestTerms(policy, way.givenRole)?.maxMinutes
  }
  return recorded
}

/** Returns how `ways` give more than `others`: for longer, or on fewer conditions. Returns null if they do not. */
export function findExcess(
  ways: readonly RecordedWay[],
  others: readonly RecordedWay[],
): 'time' | 'conditions' | null {
  for (const way of ways) {
    const asEasy = others.filter((other) => other.needs.every((need) => implies(way, need)))
    const lastsAsLong = ({ expires, maxMinutes = Infinity }: RecordedWay): boolean =>
      !lastsLonger(way.expires, expires) && maxMinutes >= (way.maxMinutes ?? Infinity)
    if (!asEasy.some(lastsAsLong)) return asEasy.length > 0 ? 'time' : 'conditions'
  }
  return null
}

function implies({ needs, meets }: RecordedWay, need: readonly string[]): boolean {
  return (
    need.some((key) => meets.includes(key)) || needs.some((own) => own.every((key) => need.includes(key)))
  )
}

// A review asks for the same keys and rules once for each of its rows.
const keys = new WeakMap<Condition['values'], string>()
const deviceDenials = new WeakMap<Policy['deny'], Rule[]>()

export function conditionKey({ kind, attribute, values }: Condition): string {
  const key =
    keys.get(values) ??
    createHash('sha256')
      .update(JSON.stringify([kind, attribute, [...values].sort()]))
      .digest('base64url')
      .slice(0, 12)
  keys.set(values, key)
  return key
}

/** Returns the deny rules that match on some devices only. */
function listDeviceDenials({ deny }: Policy): Rule[] {
  const rules =
    deviceDenials.get(deny) ?? deny.rules.filter(({ conditions }) => conditions.some(isAccessLevel))
  deviceDenials.set(deny, rules)
  return rules
}
