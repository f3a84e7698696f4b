// Earlier releases stored a review's rows with a sentence and no data about the rule. This is the only code that
// knows those sentences. Their wording is fixed here, whatever the pages say today.
import { createHash } from 'node:crypto'
import type { Way } from '../assess/assess'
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

/** Returns the key that `completeStoredRow` would give the same broad rule in an earlier release's review. */
export function deriveEarlierKey({ conditions }: Rule, isBreakGlass: boolean, way: Way): string {
  const rule = conditions.map((condition) => describe(condition, Infinity)).join(' and ')
  const required = [...new Set(way.assumed.map((condition) => describe(condition, 20)))].join(' and ')
  return toKey(
    `Anybody whose ${rule}${isBreakGlass ? ', by break-glass' : ''}.` +
      (way.includedIn ? ` Included in ${way.givenRole}.` : '') +
      (required && ` Counts only if ${required}.`),
  )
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
