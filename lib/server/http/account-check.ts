import { createHash } from 'node:crypto'
import { labelOf, type Identity } from '../../iap/identity'
import { Refusal } from '../../refusal'
import { ACCOUNT_HEADER } from './account-header'

/** Returns the value of `ACCOUNT_HEADER`. It is a hash, because a subject may not fit in a header. */
export function accountTagOf({ subject }: Identity): string {
  return createHash('sha256').update(subject).digest('base64url')
}

/**
 * Refuses a request from a page that was rendered for another account. All tabs share IAP's cookie, so after a
 * new sign-in an old tab would otherwise send its forms as the new account.
 */
export function checkAccount(headers: Headers, identity: Identity): void {
  const pageAccountTag = headers.get(ACCOUNT_HEADER)
  if (pageAccountTag === null || pageAccountTag === accountTagOf(identity)) return
  throw new Refusal('account_changed', {
    detail: `This browser is now signed in as ${labelOf(identity)}.`,
    logged: { email: identity.email, subject: identity.subject },
  })
}
