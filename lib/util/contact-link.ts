/** Scripts that have no spaces between words are left out, or the words around an email would be taken for a part of it. */
const LETTER = String.raw`(?![\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Hangul}\p{sc=Thai}])[\p{L}\p{M}\p{N}_]`
const LABEL = `(?:${LETTER}|-)+`
const EMAIL = String.raw`${LETTER}(?:${LETTER}|[.!#$%&'’+=?^~-])*@${LABEL}(?:\.${LABEL})+`
const EMAIL_OR_URL = new RegExp(String.raw`https?://[^\s<>"]*[^\s<>".,;:!?)]|${EMAIL}`, 'u')

export interface ContactLink {
  before: string
  label: string
  href: string
  after: string
}

/**
 * Splits a sentence around the email or URL of the policy's help contact, so that it can be shown as a link.
 * The contact is free text. Returns null if it has no email or URL, or if the sentence does not mention it.
 */
export function findContactLink(sentence: string, contact: string | null | undefined): ContactLink | null {
  const label = EMAIL_OR_URL.exec(contact ?? '')?.[0]
  const start = label ? sentence.lastIndexOf(label) : -1
  if (!label || start === -1) return null
  return {
    before: sentence.slice(0, start),
    label,
    href: /^https?:/.test(label) ? label : `mailto:${encodeURI(label).replace(/[?#&]/g, encodeURIComponent)}`,
    after: sentence.slice(start + label.length),
  }
}
