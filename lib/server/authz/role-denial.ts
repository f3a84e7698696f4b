// Words the 403 for a person who holds none of the roles that a check needs. Nothing here decides access.
import { displayNameOf } from '../../iap/identity'
import type { Person } from '../../policy/evaluate/decide'
import { explain, formatUtcMinute, withoutLineNumbers, type Explanation } from '../../policy/evaluate/explain'
import { suggestRolesToRequest, type RequestableRole } from '../../policy/evaluate/request-eligibility'
import { whomToContact } from '../../policy/model/policy'
import { Refusal } from '../../refusal'
import { withTimeout } from '../../util/timeout'
import { getRuntime, getStore } from '../runtime/runtime'
import type { EffectiveAccess } from './effective-access'

const MAX_RETURN_PATH_LENGTH = 2000
const PENDING_LOOKUP_LIMIT_MS = 500

/** What is known of the request whose roles are checked. */
export interface CheckedRequest {
  url: string | null
  /** True if the browser is only prefetching. The audit trail leaves such a denial out. */
  isPrefetch?: boolean
}

export interface ExplainedDenial {
  refusal: Refusal
  /** The cause that the refusal gives, with the policy's line numbers, for the audit trail. */
  cause: string
}

type PendingRequest = RequestableRole & { createdAt: string }

export async function explainDenial(
  { person, decisions }: EffectiveAccess,
  roles: readonly string[],
  { url, isPrefetch }: CheckedRequest,
): Promise<ExplainedDenial> {
  const { policy, store } = getRuntime()
  const { email, subject } = person.identity
  const neededDecisions = decisions.filter(({ role }) => roles.includes(role))
  const explanations = explain(policy, person, neededDecisions)
  const remedy = explanations.find(({ nextStep }) => nextStep)
  const cause = joinReasons(explanations, roles)

  const suggestions = store ? suggestRolesToRequest(policy, person, roles) : []
  const pending =
    suggestions.length > 0 && !isPrefetch ? await findPendingRequest(person, suggestions) : undefined
  const roleToRequest = (pending ?? suggestions[0])?.role

  const refusal = new Refusal('forbidden', {
    detail: `This needs the role ${roles.join(' or the role ')}, which ${displayNameOf(person.identity)} does not hold. ${joinReasons(withoutLineNumbers(explanations), roles)}`,
    nextStep: pending
      ? describePendingRequest(pending)
      : describeOptions(remedy?.nextStep, roleToRequest !== undefined, whomToContact(policy)),
    shown: {
      role: roles[0],
      anyRole: roles.length > 1 ? [...roles] : undefined,
      contact: policy.contact ?? undefined,
      accessLevels: remedy?.missingAccessLevels,
      requestUrl: roleToRequest && buildAccessRequestUrl(roleToRequest, url),
      pendingRequest: pending && { role: pending.role, approvers: [...pending.approvers] },
    },
    logged: { email, subject, role: roles.join(' or '), reason: cause },
  })
  return { refusal, cause }
}

function joinReasons(explanations: readonly Explanation[], roles: readonly string[]): string {
  if (explanations.length === 0) return 'The policy has no such role.'
  return explanations
    .map(({ role, reason }) => (roles.length > 1 ? `For ${role}: ${reason}` : reason))
    .join(' ')
}

/**
 * Returns the person's latest pending request for one of the roles, unless the policy no longer allows its
 * duration. The 403 is true without it, so a slow or failed lookup counts as finding none.
 */
async function findPendingRequest(
  { identity }: Person,
  roles: readonly RequestableRole[],
): Promise<PendingRequest | undefined> {
  const lookup = getStore().requests.listPendingByRequester(identity.subject)
  const requests = await withTimeout(PENDING_LOOKUP_LIMIT_MS, lookup, () => []).catch(() => [])
  for (const { role, minutes, createdAt } of requests) {
    const terms = roles.find((requestable) => requestable.role === role)
    if (terms && minutes <= terms.maxMinutes) return { ...terms, createdAt }
  }
  return undefined
}

function describePendingRequest({ role, approvers, approvals, createdAt }: PendingRequest): string {
  const people = approvals > 1 ? `${approvals} people` : 'somebody'
  return `Your request for the role ${role} has been waiting since ${formatUtcMinute(createdAt)}. It needs approval from ${people} with the role ${approvers.join(' or ')}.`
}

function describeOptions(ownStep: string | undefined, canRequest: boolean, contact: string): string {
  const help = `${canRequest ? 'request access or ' : ''}contact ${contact}`
  return ownStep ? `${ownStep} If you cannot, ${help}.` : `If you need this role, ${help}.`
}

/** Returns the URL of the page that requests the role. Its `next` leads back to the refused page. */
function buildAccessRequestUrl(role: string, url: string | null): string {
  const { pathname = '/api/', searchParams = new URLSearchParams() } = URL.parse(url ?? '') ?? {}
  searchParams.delete('_rsc')
  const next = `${pathname}${searchParams.size > 0 ? `?${searchParams}` : ''}`
  // The person is not led back to a handler's JSON. An unknown URL is treated as a handler's.
  const canReturn = !pathname.startsWith('/api/') && next.length <= MAX_RETURN_PATH_LENGTH
  return `/access?${new URLSearchParams(canReturn ? { role, next } : { role })}`
}
