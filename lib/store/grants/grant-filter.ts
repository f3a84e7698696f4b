import { and, sql, type SQL } from 'drizzle-orm'
import { hasEveryWord, toSearchWords } from '../../util/search'
import type { Db } from '../db/driver'
import { grants, people } from '../db/schema'
import { personHasWord } from '../people/search'

export interface GrantFilter {
  /** Each word must be in the role, in the grant's email or subject, or in what is known of its holder. */
  search?: string
  /** Keeps only the grants to an email or subject that no account had at its last visit. */
  isUnclaimed?: boolean
}

const HOLDER = sql`coalesce(${grants.email}, ${grants.subject})`
const PRINCIPAL = sql`${people.identity} ->> 'principal'`
const IS_UNCLAIMED = and(
  ...[people.actor, people.subject, PRINCIPAL].map(
    (name) => sql`not exists (select from ${people} where ${name} = ${HOLDER})`,
  ),
)

/** Returns the condition for those of the grants in `scope` that pass the filter. */
export async function toGrantCondition(
  db: Db,
  scope: SQL | undefined,
  { search, isUnclaimed }: GrantFilter,
): Promise<SQL | undefined> {
  const candidates = and(scope, isUnclaimed ? IS_UNCLAIMED : undefined)
  const words = toSearchWords(search)
  if (words.length === 0) return candidates

  // A grant has no search text, and SQL cannot remove accents, so its own texts are matched here.
  const rows = await db
    .select({ role: grants.role, holders: sql<string[]>`json_agg(${HOLDER})` })
    .from(grants)
    .where(candidates)
    .groupBy(grants.role)
  const texts = [...new Set(rows.flatMap(({ role, holders }) => [role, ...holders]))]
  function grantHasWord(word: string): SQL {
    const matches = sql`select unnest(${sql.param(texts.filter((text) => hasEveryWord([word], text)))}::text[])`
    return sql`(${grants.role} in (${matches}) or ${HOLDER} in (${matches}) or ${HOLDER} in (
      select unnest(array[${people.actor}, ${people.subject}, ${PRINCIPAL}]) from ${people} where ${personHasWord(word)}))`
  }
  return and(candidates, ...words.map(grantHasWord))
}
