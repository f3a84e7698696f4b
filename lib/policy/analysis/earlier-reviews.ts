// Earlier releases stored a review's rows with a sentence and no data about the rule. This is the only code that
// knows those sentences. Their wording is fixed here, whatever the pages say today.
import { createHash } from 'node:crypto'
import type { Policy } from '../model/policy'
import { isNamedKind, type Condition, type Rule } from '../model/rules'
import { displayValue } from '../wording/rules'
import type { ReviewRow } from './review-rows'

const LABELS: Partial<Record<string, string>> = { email: 'address', accessLevel: 'access level' }

/** Fills in what an earlier release left out of a stored row. */
export function completeStoredRow(row: ReviewRow): ReviewRow {
  const { why, whyPieces, standing } = row
  if (whyPieces) return row
  if (standing !== 'open_rule') {
    return {
      ...row,
      needs: /Counts only if access level is (\w+(?: or \w+)*)\./.exec(why)?.[1]?.split(' or '),
    }
  }
  const people = /^Anybody (whose .*?)(, by break-glass)? \(line/s.exec(why)?.[1] ?? 'who matches a rule'
  return { ...row, rule: { name: [`Everyone ${people}`], earlierKey: toKey(why) } }
}

/** Returns, by role, the keys that `completeStoredRow` would give a broad rule's rows in an earlier review. */
export function deriveEarlierKeys(
  { roles }: Policy,
  givenRole: string,
  { conditions }: Rule,
  isBreakGlass: boolean,
): Map<string, string> {
  const rule = conditions.map((condition) => describe(condition, Infinity)).join(' and ')
  const keys = new Map<string, string>()
  // Of several chains of includes, the sentence had the requirements of the one that comes last in the policy.
  const inherited = new Map<string, string[]>([[givenRole, []]])
  for (const { name, includes, require } of roles) {
    const required = inherited.get(name)?.concat(require?.conditions.map((one) => describe(one, 20)) ?? [])
    if (!required) continue
    for (const included of includes) inherited.set(included, required)
    const sentence =
      `Anybody whose ${rule}${isBreakGlass ? ', by break-glass' : ''}.` +
      (name === givenRole ? '' : ` Included in ${givenRole}.`) +
      (required.length === 0 ? '' : ` Counts only if ${[...new Set(required)].join(' and ')}.`)
    keys.set(name, toKey(sentence))
  }
  return keys
}

function describe(condition: Condition, maxValues: number): string {
  const { kind, attribute, values } = condition
  const words = [...values].slice(0, maxValues).map((value) => displayValue(condition, value))
  if (values.size > maxValues) words.push(`${values.size - maxValues} more`)
  return `${isNamedKind(kind) ? `${kind} “${attribute}”` : (LABELS[kind] ?? kind)} is ${words.join(' or ')}`
}

/** The key ignores the rule's line, and the order of its conditions and their values. */
function toKey(sentence: string): string {
  const sortWords = (condition: string): string[] => condition.split(/ is | or /).sort()
  const parts = sentence
    .replace(/ \(line \d+\)/g, '')
    .split(/^Anybody whose |\. Counts only if |(, by break-glass)|\. (?=Included in )|\.$/)
    .filter(Boolean)
    .map((part) => part.split(' and ').map(sortWords).sort())
  return createHash('sha256').update(JSON.stringify(parts)).digest('base64url')
}
