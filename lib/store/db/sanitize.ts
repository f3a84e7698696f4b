import { isList, isObject } from '../../util/json'

/** A B-tree entry holds about 2,700 bytes, and a UTF-16 unit takes up to three. */
const MAX_KEY_LENGTH = 600

/** Replaces NUL and lone surrogates, which claims may hold and PostgreSQL refuses, with U+FFFD. */
export function sanitize<T>(value: T): T {
  if (typeof value === 'string') return value.replace(/[\0\p{Cs}]/gu, '\uFFFD') as T
  if (isList(value)) return value.map(sanitize) as T
  if (!isObject(value)) return value
  return Object.fromEntries(Object.entries(value).map((entry) => entry.map(sanitize))) as T
}

/** Does the same to the output of `JSON.stringify`, which escapes both. For a large value this is much faster. */
export function sanitizeJson(json: string): string {
  return json.replace(/\\(?:\\|u0000|ud[89a-f]..)/g, (escape) => (escape === '\\\\' ? escape : '\uFFFD'))
}

/** Sanitizes text for an indexed column, and truncates it to fit an index entry. */
export function sanitizeKey(text: string): string {
  return sanitize(text.slice(0, MAX_KEY_LENGTH))
}
