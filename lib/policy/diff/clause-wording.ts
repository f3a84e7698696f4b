import { splitAccessLevel } from '../../iap/access-level'
import { phrase, type Phrase } from '../../util/phrase'
import { ruleInWords } from '../wording/rules'
import { listClauses, type CanonicalPolicy } from './canonical-policy'
import type { Clause } from './clauses'

const MAX_VALUES_SHOWN = 10
const MAX_RULES_SHOWN = 20

/** Puts clauses into words for the differences between two policies. */
export interface ClauseWording {
  /** For example: "email is ann@example.com and access level is corp". */
  describe: (clause: Clause) => Phrase
  /** Returns a phrase for the people whom each clause matches. The last phrase may only count further clauses. */
  describePeople: (clauses: readonly Clause[]) => Phrase[]
}

/** Unless `isComplete` is set, long lists of values and of clauses are cut short, to fit a page or a chat. */
export function createClauseWording(
  policies: readonly CanonicalPolicy[],
  isComplete: boolean,
): ClauseWording {
  const maxValues = isComplete ? Infinity : MAX_VALUES_SHOWN
  const maxRules = isComplete ? Infinity : MAX_RULES_SHOWN
  const showsFullLevelNames = haveAmbiguousLevels(policies)

  function describe(clause: Clause): Phrase {
    const conditions = clause.map((condition) => ({ ...condition, values: new Set(condition.values) }))
    return ruleInWords(conditions, { maxValues, showsFullLevelNames })
  }

  function describePeople(clauses: readonly Clause[]): Phrase[] {
    const phrases = clauses.slice(0, maxRules).map((clause) => phrase`anybody whose ${describe(clause)}`)
    if (clauses.length > maxRules) {
      phrases.push([`the people matched by ${clauses.length - maxRules} more rules`])
    }
    return phrases
  }

  return { describe, describePeople }
}

/** Returns true if two access levels have the same short name, and differ only in their policy's number. */
function haveAmbiguousLevels(policies: readonly CanonicalPolicy[]): boolean {
  const conditions = policies.flatMap(listClauses).flat()
  const levels = new Set(conditions.flatMap(({ kind, values }) => (kind === 'accessLevel' ? values : [])))
  return new Set([...levels].map((level) => splitAccessLevel(level).name)).size < levels.size
}
