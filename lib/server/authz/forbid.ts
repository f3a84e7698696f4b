import type { Identity } from '../../iap/identity'
import { whomToContact } from '../../policy/model/policy'
import { Refusal } from '../../refusal'
import { isBlank } from '../../util/blank-text'
import { currentLoggablePath } from '../runtime/refusal-log'
import { getGrantsReliedOn } from '../runtime/request-context'
import { getRuntime } from '../runtime/runtime'
import { currentHeaders } from './current-request'

/** Records that the company's own code has denied a person something, and returns the refusal to throw. */
export async function recordForbidden(
  identity: Identity,
  message: string,
  target: string | undefined,
): Promise<Refusal> {
  if (typeof message !== 'string' || isBlank(message)) {
    throw new TypeError('forbid() needs a message, such as "Only its owner may see this invoice."')
  }
  if (target !== undefined && (typeof target !== 'string' || isBlank(target))) {
    throw new TypeError('The target of forbid() must be text, such as "invoice 17".')
  }
  const { policy, activity } = getRuntime()
  const refusal = new Refusal('forbidden', {
    detail: message,
    nextStep: `If you need access, contact ${whomToContact(policy)}.`,
    shown: { contact: policy.contact ?? undefined },
    logged: { email: identity.email, subject: identity.subject, target },
  })
  await activity.recordCustomDenial(
    identity,
    { target: target?.trim(), cause: message, reference: refusal.reference },
    currentLoggablePath(),
    getGrantsReliedOn(await currentHeaders()),
  )
  return refusal
}
