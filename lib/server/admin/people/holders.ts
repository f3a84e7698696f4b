// Turns what is stored about people into the holders that the warnings assess.
import { isEmail, lowerAscii } from '../../../iap/email'
import { displayNameOf, sourceOf } from '../../../iap/identity'
import { parsePersonName } from '../../../iap/person-name'
import { profileFromName, profileFromSighting, type Sighting } from '../../../policy/assess/profile'
import type { Person } from '../../../policy/evaluate/decide'
import type { Holder } from '../../../policy/wording/warnings'
import { invalidRequest } from '../../../refusal'
import type { PersonRecord } from '../../../store/roster'
import { getStore } from '../../runtime/runtime'

export function toHolder(person: Person & Sighting): Holder {
  const { identity, grants } = person
  return { name: displayNameOf(identity), profile: profileFromSighting(person), grants, hasSignedIn: true }
}

/** Returns each account that has the name, or else the name itself. */
export function listHolders({ name, accounts, grantsToName: grants }: PersonRecord): Holder[] {
  if (accounts.length === 0) {
    return [{ name, profile: profileFromName(name, { assumesDomain: true }), grants, hasSignedIn: false }]
  }
  return accounts.map((account) => ({
    ...toHolder(account),
    ...(accounts.length > 1 && { name: `${name} (account ID ${account.subject})` }),
  }))
}

/** Returns the email or subject that somebody has typed into the field. Throws if it names nobody. */
export async function readPersonName(text: string, field: string): Promise<string> {
  const parsed = parsePersonName(text)
  if ('email' in parsed) return parsed.email
  // A provider may send a subject or an email of any shape, and its account must still be reachable.
  const name = text.trim()
  if (('error' in parsed || name.includes('@')) && (await getStore().findPeople([name])).length > 0)
    return name
  // Identity Platform's email claim has the same prefix as its subjects.
  const claimedEmail = lowerAscii(name.slice(name.lastIndexOf(':') + 1))
  if ('subject' in parsed)
    return sourceOf(name) === 'identity_platform' && isEmail(claimedEmail) ? claimedEmail : name
  throw invalidRequest({ [field]: parsed.error })
}
