import { isEmail, lowerAscii } from '../../../iap/email'
import { sourceOf } from '../../../iap/identity'
import { parsePersonName } from '../../../iap/person-name'
import { invalidRequest } from '../../../refusal'
import { getStore } from '../../runtime/runtime'

/** Returns the email or subject that somebody has typed into the field. Throws if it names nobody. */
export async function readPersonName(text: string, field: string): Promise<string> {
  const parsed = parsePersonName(text)
  if ('email' in parsed) return parsed.email
  // A provider may send a subject or an email of any shape, and its account must still be reachable.
  const name = text.trim()
  if (('error' in parsed || name.includes('@')) && (await getStore().findPeople([name])).length > 0) {
    return name
  }
  // Identity Platform's email claim has the same prefix as its subjects.
  const claimedEmail = lowerAscii(name.slice(name.lastIndexOf(':') + 1))
  if ('subject' in parsed) {
    return sourceOf(name) === 'identity_platform' && isEmail(claimedEmail) ? claimedEmail : name
  }
  throw invalidRequest({ [field]: parsed.error })
}
