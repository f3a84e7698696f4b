// Words the 403 for a person who holds none of the roles that a check needs. Nothing here decides access.
import { labelOf, subjectsOf, verifiedEmailOf } from '../../iap/identity'
import type { Person } from '../../policy/evaluate/decide'
import { suggestRolesToRequest, type RequestableRole } from '../../policy/evaluate/request-eligibility'
import { expandRole, whomToContact } from '../../policy/model/policy'
import { explain, type Explanation } from '../../policy/wording/explain'
import { Refusal } from '../../refusal'
import {
  asPerson,
  asRole,
  asTime,
  joinPhrases,
  phrase,
  toText,
  withoutOrigins,
  type Phrase,
} from '../../util/phrase'
import { withTimeout } from '../../util/timeout'
import { getDatabaseTime, getRuntime, getStore } from '../runtime/runtime'
import type { EffectiveAccess } from './effective-access'
import { withGrantorNames } from './grantor-names'

const MAX_RETURN_PATH_LENGTH = 2000
const LOOKUP_LIMIT_MS = 500
/** A refusal mentions a grant that has ended within this time. */
const RECENT_MS = 30 * 24 * 60 * 60 * 1000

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
  access: EffectiveAccess,
  roles: readonly string[],
  { url, isPrefetch }: CheckedRequest,
): Promise<ExplainedDenial> {
  const { policy, store } = getRuntime()
  const { areGrantsUnknown } = access
  const person = isPrefetch ? access.person : await withGrantorNames(access.person)
  const { email, subject } = person.identity
  const explanations = explain(policy, person, { isWanted: ({ role }) => roles.includes(role) })
  const remedy = explanations.find(({ nextStep }) => nextStep)

  const suggestions = store ? suggestRolesToRequest(policy, person, roles) : []
  const mayLookUp = store !== null && !areGrantsUnknown && !isPrefetch
  const [pending, ending] = await Promise.all([
    mayLookUp && suggestions.length > 0 ? findPendingRequest(person, suggestions) : undefined,
    mayLookUp && describeEndedGrant(person, roles),
  ])
  const roleToRequest = (pending ?? suggestions[0])?.role
  const caveat = areGrantsUnknown && 'This leaves out any grants, because the database did not answer.'
  const causePhrase = joinPhrases([ending, joinReasons(explanations, roles), caveat], ' ')
  const cause = toText(causePhrase)
  const descriptions = explanations.flatMap(({ role, description }) =>
    description ? [[role, description] as const] : [],
  )

  const refusal = new Refusal('forbidden', {
    detail: phrase`This needs the role ${joinPhrases(roles.map(asRole), ' or the role ')}, which ${asPerson(labelOf(person.identity))} does not hold. ${withoutOrigins(causePhrase)}`,
    nextStep: pending
      ? describePendingRequest(pending)
      : describeOptions(remedy?.pieces?.nextStep, roleToRequest !== undefined, whomToContact(policy)),
    shown: {
      role: roles[0],
      anyRole: roles.length > 1 ? [...roles] : undefined,
      roleDescriptions: descriptions.length > 0 ? Object.fromEntries(descriptions) : undefined,
      contact: policy.contact ?? undefined,
      accessLevels: remedy?.missingAccessLevels,
      requestUrl: roleToRequest && buildAccessRequestUrl(roleToRequest, url),
      pendingRequest: pending && { role: pending.role, approvers: [...pending.approvers] },
    },
    logged: { email, subject, role: roles.join(' or '), reason: cause },
  })
  return { refusal, cause }
}

function joinReasons(explanations: readonly Explanation[], roles: readonly string[]): Phrase {
  if (explanations.length === 0) return phrase`The policy has no such role.`
  const reasons = explanations.map(
    ({ role, pieces }) => phrase`${roles.length > 1 && phrase`For ${asRole(role)}: `}${pieces?.reason}`,
  )
  return joinPhrases(reasons, ' ')
}

/** The 403 is true without what these lookups add, so a slow or failed one counts as finding nothing. */
function orNothing<T>(lookup: Promise<T[]>): Promise<T[]> {
  return withTimeout(LOOKUP_LIMIT_MS, lookup, () => []).catch(() => [])
}

/** Says when the person's latest grant of one of the roles ended, unless they have another or it was long ago. */
async function describeEndedGrant(
  { identity }: Person,
  roles: readonly string[],
): Promise<Phrase | undefined> {
  const { policy } = getRuntime()
  const names = [...subjectsOf(identity), verifiedEmailOf(identity) ?? '']
  const [latest] = (await orNothing(getStore().listRecentGrants(names)))
    .filter(({ role }) => expandRole(policy, role).some((givenRole) => roles.includes(givenRole)))
    .map((grant) => ({ ...grant, endMs: Date.parse(grant.revokedAt ?? grant.expiresAt ?? '') || Infinity }))
    .sort((a, b) => b.endMs - a.endMs)
  const now = +getDatabaseTime()
  if (!latest || (!latest.revokedAt && latest.endMs > now) || latest.endMs < now - RECENT_MS) return undefined
  const endedAt = asTime(new Date(latest.endMs).toISOString())
  return phrase`A grant of the role ${asRole(latest.role)} ${latest.revokedAt ? 'ended' : 'expired'} at ${endedAt}.`
}

/** Returns the person's latest pending request for one of the roles, unless its duration is no longer allowed. */
async function findPendingRequest(
  { identity }: Person,
  roles: readonly RequestableRole[],
): Promise<PendingRequest | undefined> {
  const requests = await orNothing(getStore().requests.listPendingByRequester(identity.subject))
  for (const { role, minutes, createdAt } of requests) {
    const terms = roles.find((requestable) => requestable.role === role)
    if (terms && minutes <= terms.maxMinutes) return { ...terms, createdAt }
  }
  return undefined
}

function describePendingRequest({ role, approvers, approvals, createdAt }: PendingRequest): Phrase {
  const people = approvals > 1 ? `${approvals} people` : 'somebody'
  return phrase`Your request for the role ${asRole(role)} has been waiting since ${asTime(createdAt)}. It needs approval from ${people} with the role ${joinPhrases(approvers.map(asRole), ' or ')}.`
}

function describeOptions(ownStep: Phrase | undefined, canRequest: boolean, contact: string): Phrase {
  const help = `${canRequest ? 'request access or ' : ''}contact ${contact}`
  return ownStep ? phrase`${ownStep} If you cannot, ${help}.` : phrase`If you need this role, ${help}.`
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
