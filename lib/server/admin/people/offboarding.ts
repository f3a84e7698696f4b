import * as z from 'zod'
import { profileFromName, toHolder, withoutGuesses, type Holder } from '../../../policy/assess/profile'
import { describeRemainingAccess } from '../../../policy/wording/warnings'
import type { PersonRecord } from '../../../store/roster'
import { toText, type Phrase } from '../../../util/phrase'
import type { EffectiveAccess } from '../../authz/effective-access'
import { getRuntime, getStore } from '../../runtime/runtime'
import { makeChange } from '../shared/make-change'
import { notifyUnlessPaused } from '../shared/notify'
import { parseBody, reasonSchema } from '../shared/parse-input'
import { readPersonName } from './person-name'

export interface Remaining {
  /** A sentence for each rule or grant that would, or might, still give the person a role. */
  remaining: string[]
  /** The same sentences, for pages. It is left out if there are none. */
  remainingPieces?: Phrase[]
}

export interface OffboardingResponse extends Remaining {
  revoked: number
  closed: number
  /** The number of pending requests from which the person's approval was removed. Left out if none. */
  approvalsWithdrawn?: number
}

const offboardingSchema = z.strictObject({
  name: z.string('Enter an email or an account ID.'),
  reason: reasonSchema,
})

export async function offboardPerson(
  request: Request,
  access: EffectiveAccess,
): Promise<OffboardingResponse> {
  const store = getStore()
  const { name: text, reason } = await parseBody(request, offboardingSchema)
  const name = await readPersonName(text, 'name')
  const { revoked, closed, approvalsWithdrawn, person } = await notifyUnlessPaused(
    makeChange(access, (by) => store.offboard({ name, reason }, by)),
  )
  return {
    revoked,
    closed,
    ...(approvalsWithdrawn > 0 && { approvalsWithdrawn }),
    ...describeRemaining(person),
  }
}

export function describeRemaining(person: PersonRecord): Remaining {
  const { name, emailPeriods, grantsToName: grants } = person
  const leavers = person.accounts.filter(({ isOffboarded }) => isOffboarded)
  const holders: Holder[] = leavers.map(toHolder)
  if (person.isNameOffboarded) {
    holders.push({ name, profile: profileFromName(name), grants, hasSignedIn: false })
  }
  // A rule that names one of their emails would also apply to another account with it.
  for (const { subject, email } of emailPeriods) {
    if (!leavers.some((leaver) => leaver.subject === subject)) continue
    holders.push({
      name: email,
      profile: withoutGuesses(profileFromName(email)),
      grants: [],
      hasSignedIn: false,
    })
  }
  const sentences = describeRemainingAccess(getRuntime().policy, holders)
  return { remaining: sentences.map(toText), ...(sentences.length > 0 && { remainingPieces: sentences }) }
}
