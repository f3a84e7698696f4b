// Finds the parts of a text that a browser's translator must leave alone, by their shape: emails, paths, ids and
// commands. These are called literals. A role's name has no such shape, so a phrase marks it (see phrase.ts).

const LITERAL = new RegExp(
  `(${[
    String.raw`\bgcloud [^\n]*[^\s.]`,
    // An email, domain, path, setting or id is a word with one of these characters inside it.
    String.raw`(?<![^\s("“])/?[^\s("“]{0,200}?[\p{L}\p{N}](?:[@_./=]|:/*)[\p{L}\p{N}](?:\S*[^\s.,;:)"”])?`,
    String.raw`(?<![^\s("“])/\w+`,
  ].join('|')})`,
  'u',
)

/** Splits a sentence into pieces. Those at even indexes are prose, and those at odd indexes are literals. */
export function splitLiterals(text: string): string[] {
  return text.split(LITERAL)
}

/** Whether the text has right-to-left letters, or control characters that change its direction. */
export function hasRightToLeftText(text: string): boolean {
  return /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\u{10800}-\u{10fff}\u{1e800}-\u{1efff}\p{Bidi_C}]/u.test(
    text,
  )
}
