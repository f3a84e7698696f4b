// Reads the name of a person as an admin types or pastes it. Granting, offboarding, the tester and a person's page
// all read it here.
import { isEmail, lowerAscii } from './email'
import { sourceOf } from './identity'
import { poolOfPrincipal, PRINCIPAL_FORMAT } from './workforce'

const MAX_SUBJECT_LENGTH = 500
/** The prefixes that IAM, a link or IAP's unsigned header put before an email. */
const EMAIL_PREFIX = /^(user|serviceAccount|mailto|accounts\.google\.com):/i

export type PersonName = { email: string } | { subject: string }

/** Returns the email or subject that the text means, or else why it names nobody. */
export function parsePersonName(text: string): PersonName | { error: string } {
  const name = text.trim()
  const email = name
    .replace(/[\s,;]+$/, '')
    .replace(/^[^<>@]*<(.*)>$/s, '$1')
    .replace(EMAIL_PREFIX, '')
  if (isEmail(email)) return { email: lowerAscii(email) }
  const error = findSubjectError(name)
  return error ? { error } : { subject: name }
}

/** Returns what to write instead, unless the text could be a subject or a workforce principal. */
function findSubjectError(text: string): string | null {
  if (/^\d+$/.test(text)) return `Write accounts.google.com:${text.slice(0, 100)}, with its prefix.`
  if (/^deleted:/i.test(text)) return 'This is how IAM lists a deleted account. Enter the email that it had.'
  if (/^(group|domain|principalSet):/i.test(text)) {
    return 'This names many people. Enter one email or account ID.'
  }
  if (/^principal:/i.test(text) && poolOfPrincipal(text) === null) return `Write ${PRINCIPAL_FORMAT}.`
  // Only the provider of a workforce or Identity Platform account can choose an id that looks like an email.
  const mayLookLikeEmail =
    /^principal:/.test(text) || ['workforce', 'identity_platform'].includes(sourceOf(text))
  if (!mayLookLikeEmail && /[@\s<>,;]/.test(text)) {
    return 'This is not one email or one account ID. Write an email as kim@example.com, with nothing around it.'
  }
  return /^[^\p{Cc}\p{Cs}]+:[^\p{Cc}\p{Cs}]*[^\p{Cc}\p{Cs}*:]$/u.test(text) &&
    text.length <= MAX_SUBJECT_LENGTH
    ? null
    : 'Enter an email, or the whole account ID (sub) with its prefix, such as accounts.google.com:1234.'
}
