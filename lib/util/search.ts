// The one way in which the built-in pages match a search: every word must occur somewhere in the text, whatever
// its case, accents and apostrophes. store/people/search.ts does the same in SQL.

/** Further words are ignored, because each one adds a condition to a query. */
const MAX_WORDS = 10

/** The apostrophes, and the letters that Unicode does not split into a letter and an accent, with what they match. */
export const PLAIN_SPELLINGS: readonly (readonly [characters: string, plain: string])[] = [
  ["'‘’ʻʼ´′＇", ''],
  ['ø', 'o'],
  ['ł', 'l'],
  ['đ', 'd'],
  ['ı', 'i'],
  ['ß', 'ss'],
  ['æ', 'ae'],
  ['œ', 'oe'],
  ['ς', 'σ'],
]

const PLAIN_BY_CHARACTER = new Map(
  PLAIN_SPELLINGS.flatMap(([characters, plain]) => [...characters].map((one) => [one, plain] as const)),
)
const SPECIAL_CHARACTER = new RegExp(`[${[...PLAIN_BY_CHARACTER.keys()].join('')}]`, 'g')

/** Removes case and accents. Every release stores people's search text in this form, so it must not change. */
export function toSearchText(text: string): string {
  return text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase()
}

function toPlainText(text: string): string {
  return toSearchText(text).replace(SPECIAL_CHARACTER, (one) => PLAIN_BY_CHARACTER.get(one) ?? one)
}

/** Also splits what is pasted from a mail program, such as `"Okafor, Sam" <sam@example.com>`. */
export function toSearchWords(search = ''): string[] {
  return [...new Set(toPlainText(search).match(/[^\s,;<>()"`]+/g))].slice(0, MAX_WORDS)
}

/** Returns true if each of the words, which come from `toSearchWords`, occurs in one of the texts. */
export function hasEveryWord(words: readonly string[], ...texts: (string | null | undefined)[]): boolean {
  if (words.length === 0) return true
  const text = toPlainText(texts.join('\n'))
  return words.every((word) => text.includes(word))
}
