// Matches the words of a search (see util/search.ts) with the people who have signed in.
import { or, sql, type SQL } from 'drizzle-orm'
import { PLAIN_SPELLINGS } from '../../util/search'
import type { Db } from '../db/driver'
import { sanitize } from '../db/sanitize'
import { people } from '../db/schema'

/** The characters are escaped, so that a database of any encoding accepts the pattern. */
function toPattern(characters: string): string {
  return `[${characters.replace(/./g, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`)}]`
}

const { searchText } = people
const ANY_SPECIAL_CHARACTER = toPattern(PLAIN_SPELLINGS.map(([characters]) => characters).join(''))
const WITH_PLAIN_SPELLINGS = PLAIN_SPELLINGS.reduce(
  (text, [characters, plain]) => sql`regexp_replace(${text}, ${toPattern(characters)}, ${plain}, 'g')`,
  sql`${searchText}`,
)
/** Regular expressions are slow, and a row that is all ASCII needs none. */
const PLAIN_TEXT = sql`case
  when octet_length(${searchText}) > length(${searchText}) and ${searchText} ~ ${ANY_SPECIAL_CHARACTER}
  then ${WITH_PLAIN_SPELLINGS} else replace(${searchText}, '''', '') end`

/** Matches the people who have the word in their email, name, subject or workforce principal. */
export function personHasWord(word: string): SQL {
  return sql`strpos(${PLAIN_TEXT}, ${sanitize(word)}) > 0`
}

/** Maps the subject of everybody who has any of the words to their search text. */
export async function findSearchTexts(db: Db, words: readonly string[]): Promise<Map<string, string>> {
  const rows = await db
    .select({ subject: people.subject, searchText })
    .from(people)
    .where(or(sql`false`, ...words.map(personHasWord)))
  return new Map(rows.map((row) => [row.subject, row.searchText]))
}
