import { bestAttempt } from './match'
import type { Policy } from './policy'
import { reachOf } from './reach'
import type { Condition, Rule } from './rules'

/** The condition by which a rule lists people one by one. Other rules take in people whom nobody has listed. */
export function namingConditionOf({ conditions }: Rule): Condition | undefined {
  return conditions.find(({ kind }) => kind === 'email' || kind === 'subject')
}

/** The addresses or subjects that a condition lists, less those that no token has or the policy denies. */
export function namesIn(policy: Policy, condition: Condition): string[] {
  return [...condition.values].filter(
    (name) => 'sources' in reachOf(condition, name) && !isDeniedByName(policy, name),
  )
}

export function isDeniedByName({ deny }: Policy, name: string): boolean {
  return (
    bestAttempt(deny, ({ kind }) => (kind === 'email' || kind === 'subject' ? [name] : []))?.unmet.length ===
    0
  )
}
