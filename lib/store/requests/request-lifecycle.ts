// Creates, decides and withdraws access requests. A request for a role that needs no approvals is
// break-glass, and is granted at once.
import { and, eq, gt, inArray, isNotNull, lte, ne, or, sql, type SQL } from 'drizzle-orm'
import { labelOf } from '../../iap/identity'
import { toHolder } from '../../policy/assess/profile'
import type { Person, Sighting } from '../../policy/evaluate/decide'
import { holdsRole } from '../../policy/evaluate/held-roles'
import {
  rolesWithoutJustInTime,
  findRequestableRole,
  findRequestTerms,
  type RequestableRole,
} from '../../policy/evaluate/request-eligibility'
import { durationInWords } from '../../policy/model/duration'
import { DEFAULT_APPROVERS, whomToContact, type Policy } from '../../policy/model/policy'
import { invalidRequest, Refusal } from '../../refusal'
import { hasLetterOrDigit } from '../../util/blank-text'
import { asPerson, asRole, asTime, joinPhrases, phrase } from '../../util/phrase'
import { sanitize, sanitizeKey } from '../db/sanitize'
import { grants, requests } from '../db/schema'
import type { UnitOfWork } from '../db/unit-of-work'
import { checkExclusiveRoles } from '../grants/exclusive-roles'
import { GRANT_FIELDS, isActiveAt, toGrant } from '../grants/grant-queries'
import { endGrants, insertGrant } from '../grants/grants'
import type { AccessRequest, RequestDecision } from '../model/access-request'
import { actorOf } from '../model/audit-event'
import type { Grant } from '../model/grant'
import { RefusedChange, type Attempt } from '../model/refused-change'
import { aliasesOf } from '../people/people'
import {
  isRequestedBy,
  DAY_MS,
  findRequest,
  isPending,
  toRequest,
  withDecisions,
  type RequestRow,
} from './request-queries'

export const MAX_PENDING = 10
const MAX_PER_DAY = 50

export type NewRequest = Pick<AccessRequest, 'role' | 'reason' | 'minutes'>

export async function createRequest(unit: UnitOfWork, newRequest: NewRequest): Promise<AccessRequest> {
  const { db, policy, actor, now } = unit
  const by = actor.identity
  const { approvals } = checkTerms(policy, actor, newRequest)
  if (approvals === 0 && !hasLetterOrDigit(newRequest.reason)) {
    throw invalidRequest({
      reason:
        'Describe the emergency in words. Nobody approves this access, so your reason is its only explanation.',
    })
  }
  const subject = sanitizeKey(by.subject)
  const requestedBy = sanitizeKey(actorOf(by))
  await checkLimits(unit, subject, requestedBy, newRequest.role)
  await checkRequesterHasNoRival(unit, actor, newRequest.role, 'request')

  const values = {
    ...sanitize(newRequest),
    subject,
    requestedBy,
    identity: by,
    involved: aliasesOf(by),
    decisions: [],
    createdAt: now,
  }
  const [row] = await db
    .insert(requests)
    .values({ ...values, status: approvals === 0 ? 'approved' : 'pending' })
    .returning()
  if (!row) throw new Error('The request was not stored.')
  const { id, role, reason, minutes } = row
  unit.recordEvent('request.created', requestedBy, {
    requestId: id,
    role,
    reason,
    minutes,
    ...(approvals === 0 && { breakGlass: true }),
  })
  return notifyOfRequest(unit, row, approvals === 0 ? await grantRequestedRole(unit, row) : null)
}

export interface NewDecision extends Pick<RequestDecision, 'decision' | 'comment'> {
  /** An approver may give less time than was requested. */
  minutes?: number | null
  /** The `by` of each earlier approval that the approver was shown. If it is given, any other approval stops this one. */
  seenApprovers?: readonly string[] | null
  /** The requester's latest known identity, with their current groups. */
  requester: Sighting
}

export async function decideRequest(
  unit: UnitOfWork,
  id: string,
  newDecision: NewDecision,
): Promise<AccessRequest> {
  const { db, policy, actor, now } = unit
  const by = actor.identity
  const { decision, comment, requester } = newDecision
  const row = await findRequest(db, id, true)
  checkApprover(policy, await unit.withGrants(actor), row, decision)
  checkPending(row, now)
  if (aliasesOf(by).some((alias) => row.involved.includes(alias))) {
    throw new Refusal('conflict', {
      detail: 'You have already approved this request.',
      nextStep: 'It is waiting for another approver.',
    })
  }
  if (newDecision.seenApprovers) checkApprovalsSeen(row, newDecision.seenApprovers)
  // One rejection closes a request. An approval is checked against the current policy.
  const isApproval = decision === 'approved'
  const requestedMinutes = row.requestedMinutes ?? row.minutes
  const approvalsNeeded = isApproval
    ? checkTerms(policy, requester, { ...row, minutes: requestedMinutes }).approvals
    : 0
  if (isApproval) await checkRequesterHasNoRival(unit, requester, row.role, 'approval')
  const minutes = newDecision.minutes ?? requestedMinutes
  if (minutes > requestedMinutes) {
    throw invalidRequest({
      minutes: `The request is for ${durationInWords(requestedMinutes)}, and an approval cannot give more.`,
    })
  }

  const shortening = minutes < requestedMinutes && { minutes }
  const decisions = [
    ...row.decisions,
    sanitize({ by: actorOf(by), decision, comment, at: now.toISOString(), ...shortening }),
  ]
  const status = decisions.length >= approvalsNeeded ? decision : 'pending'
  const involved = [...row.involved, ...aliasesOf(by)]
  await db
    .update(requests)
    .set({ ...withDecisions(row, decisions), status, involved })
    .where(eq(requests.id, id))
  unit.recordEvent(`request.${decision}`, row.requestedBy, {
    requestId: id,
    role: row.role,
    comment,
    status,
    ...(shortening && { minutes: requestedMinutes, approvedMinutes: minutes }),
  })

  const updatedRow = { ...row, ...withDecisions(row, decisions), status } as const
  if (status === 'pending') return toRequest(updatedRow, now)
  const grant = status === 'approved' ? await grantRequestedRole(unit, updatedRow) : null
  return notifyOfRequest(unit, updatedRow, grant)
}

/**
 * Withdraws a pending request. For an approved request it relinquishes the role, by revoking every grant of
 * that role which the requester got through a request. If the requester saw the request as `pending`, and it has
 * been approved since, the withdrawal is refused and they keep the role.
 */
export async function withdrawRequest(
  unit: UnitOfWork,
  id: string,
  statusSeen?: AccessRequest['status'],
): Promise<AccessRequest> {
  const { db, policy, actor, now } = unit
  const subject = sanitizeKey(actor.identity.subject)
  const row = await findRequest(db, id, true)
  if (row.subject !== subject) {
    throw new Refusal('forbidden', {
      detail: 'Only the requester can withdraw a request.',
      nextStep: 'An approver can reject it, and an admin can revoke its grant.',
    })
  }
  const [grantRow] = await db.select(GRANT_FIELDS).from(grants).where(eq(grants.requestId, id))
  const grant = statusSeen === 'pending' ? undefined : grantRow && toGrant(grantRow)
  const isRelinquishing = grant !== undefined
  if (grant) checkActive(grant, now)
  else checkPending(row, now)

  const endedGrants = isRelinquishing
    ? await endGrants(unit, isRequestedGrant(row), { cause: 'The holder ended their access.' })
    : []
  const endedGrantIds = endedGrants.map((endedGrant) => endedGrant.id)
  const endedGrantRows = await db
    .select({ requestId: grants.requestId })
    .from(grants)
    .where(inArray(grants.id, endedGrantIds))
  const closedRows = await db
    .update(requests)
    .set({ status: 'withdrawn' })
    .where(inArray(requests.id, [id, ...endedGrantRows.flatMap(({ requestId }) => requestId ?? [])]))
    .returning({ requestId: requests.id, role: requests.role })
  for (const detail of closedRows) {
    unit.recordEvent('request.withdrawn', row.requestedBy, {
      ...detail,
      ...(isRelinquishing && { endedAccess: true }),
    })
  }

  const request = toRequest(
    { ...row, status: 'withdrawn' },
    now,
    grant && { ...grant, revokedAt: now.toISOString() },
  )
  unit.notify({ ...request, isStillHeld: holdsRole(policy, await unit.withGrants(actor), row.role) })
  return request
}

/** Rejects every pending request of the subjects, and returns how many there were. */
export async function rejectPendingRequests(
  { db, actor, now, recordEvent }: UnitOfWork,
  subjects: readonly string[],
  comment: string,
): Promise<number> {
  const decision = sanitize({
    by: actorOf(actor.identity),
    decision: 'rejected',
    comment,
    at: now.toISOString(),
  })
  const closedRows = await db
    .update(requests)
    .set({
      status: 'rejected',
      decisions: sql`${requests.decisions} || ${JSON.stringify([decision])}::text::jsonb`,
    })
    .where(and(isRequestedBy(subjects), isPending(now)))
    .returning()
  for (const { id, role, requestedBy, status } of closedRows) {
    recordEvent('request.rejected', requestedBy, { requestId: id, role, comment, status })
  }
  return closedRows.length
}

function isRequestedGrant({ subject, role }: Pick<RequestRow, 'subject' | 'role'>): SQL | undefined {
  return and(eq(grants.subject, subject), eq(grants.role, role), isNotNull(grants.requestId))
}

function checkTerms(policy: Policy, requester: Sighting, { role, minutes }: NewRequest): RequestableRole {
  const terms = findRequestableRole(policy, requester, role)
  if (!terms) {
    throw new Refusal('forbidden', {
      detail: phrase`The policy does not let ${asPerson(labelOf(requester.identity))} request the role ${asRole(role)}.`,
      nextStep: `If the role is needed, contact ${whomToContact(policy)}.`,
    })
  }
  if (minutes <= terms.maxMinutes) return terms
  throw invalidRequest({
    minutes: `The policy allows the role ${role} for at most ${durationInWords(terms.maxMinutes)}.`,
  })
}

function checkRequesterHasNoRival(
  unit: UnitOfWork,
  requester: Sighting,
  role: string,
  change: 'request' | 'approval',
): Promise<void> {
  return checkExclusiveRoles(unit.policy, role, change, async () => [
    toHolder(await unit.withGrants(requester)),
  ])
}

async function checkLimits(
  { db, now }: UnitOfWork,
  subject: string,
  requestedBy: string,
  role: string,
): Promise<void> {
  const recentRequests = await db
    .select({ role: requests.role, status: requests.status })
    .from(requests)
    .where(
      and(
        or(eq(requests.subject, subject), eq(requests.requestedBy, requestedBy)),
        gt(requests.createdAt, new Date(+now - DAY_MS)),
      ),
    )
  const pending = recentRequests.filter(({ status }) => status === 'pending')
  if (pending.some((request) => request.role === role)) {
    throw new Refusal('conflict', {
      detail: phrase`You already have a pending request for the role ${asRole(role)}.`,
      nextStep: 'Wait for the decision, or withdraw that request.',
    })
  }
  if (pending.length >= MAX_PENDING) {
    throw new Refusal('too_many_requests', {
      detail: `You have ${MAX_PENDING} requests pending.`,
      nextStep: 'Withdraw one of them first.',
    })
  }
  if (recentRequests.length >= MAX_PER_DAY) {
    throw new Refusal('too_many_requests', { detail: `You have made ${MAX_PER_DAY} requests in 24 hours.` })
  }
}

/** Throws unless the approver holds an approving role that is not just-in-time, and is not the requester. */
export function checkApprover(
  policy: Policy,
  approver: Person,
  { id, role, identity, requestedBy }: RequestRow,
  decision: NewDecision['decision'],
): void {
  const approverRoles = findRequestTerms(policy, role)?.approvers ?? DEFAULT_APPROVERS
  const nextStep = 'Another approver must approve or reject it.'
  const attempt: Attempt = {
    attempted: decision === 'approved' ? 'approve' : 'reject',
    target: requestedBy,
    detail: { requestId: id, role },
  }
  if (aliasesOf(approver.identity).some((alias) => aliasesOf(identity).includes(alias))) {
    throw new RefusedChange({ ...attempt, isCoalesced: true }, 'forbidden', {
      detail: 'Nobody can approve or reject their own request.',
      nextStep,
    })
  }
  // This is not recorded as a refused change, or anybody who has signed in could fill the audit trail.
  if (!approverRoles.some((approverRole) => holdsRole(policy, approver, approverRole))) {
    const detail = phrase`To approve or reject this request, you need the role ${joinPhrases(approverRoles.map(asRole), ' or ')}.`
    throw new Refusal('forbidden', { detail, nextStep })
  }
  if (!rolesWithoutJustInTime(policy, approver).some((heldRole) => approverRoles.includes(heldRole))) {
    const detail = 'A just-in-time role cannot be used to approve or reject requests.'
    throw new RefusedChange(attempt, 'forbidden', { detail, nextStep })
  }
}

/** A count would not do, because an offboarding can remove one approval before another arrives. */
function checkApprovalsSeen({ decisions }: RequestRow, seenApprovers: readonly string[]): void {
  if (decisions.every(({ by }) => seenApprovers.includes(by))) return
  throw new Refusal('conflict', {
    detail: 'Somebody else has approved this request in the meantime.',
    nextStep: 'Read their approval in the request, and then decide again.',
  })
}

function checkActive({ revokedAt, expiresAt }: Grant, now: Date): void {
  const endedAt = revokedAt ?? (Date.parse(expiresAt ?? '') <= +now && expiresAt)
  if (!endedAt) return
  throw new Refusal('conflict', {
    detail: phrase`This access already ${revokedAt ? 'ended' : 'expired'} at ${asTime(endedAt)}.`,
  })
}

function checkPending(row: RequestRow, now: Date): void {
  const { status } = toRequest(row, now)
  if (status !== 'pending') {
    throw new Refusal('conflict', {
      detail: `This request ${status === 'lapsed' ? 'has expired' : `was already ${status}`}.`,
    })
  }
}

/**
 * Creates the grant of an approved request, starting now. It replaces the person's other requested grants of
 * the role that expire no later, and becomes the parent of their child grants.
 */
async function grantRequestedRole(
  unit: UnitOfWork,
  { id, role, reason, minutes, subject, requestedBy, decisions }: RequestRow,
): Promise<Grant> {
  const { db, now } = unit
  const expiresAt = new Date(+now + minutes * 60_000)
  const grantedBy = decisions.at(-1)?.by ?? requestedBy
  const values = { subject, holderName: requestedBy, role, reason, grantedBy, expiresAt, requestId: id }
  const grant = await insertGrant(unit, values, {
    requestId: id,
    ...(decisions.length === 0 && { breakGlass: true }),
  })

  const isReplaced = and(
    isRequestedGrant({ subject, role }),
    ne(grants.id, grant.id),
    lte(grants.expiresAt, expiresAt),
    isActiveAt(now),
  )
  const replacedIds = (await db.select({ id: grants.id }).from(grants).where(isReplaced)).map((row) => row.id)
  if (replacedIds.length > 0) {
    await db.update(grants).set({ borrowedFrom: grant.id }).where(inArray(grants.borrowedFrom, replacedIds))
    await endGrants(unit, inArray(grants.id, replacedIds), {
      cause: 'A grant that lasts longer replaced this one.',
    })
  }
  return grant
}

function notifyOfRequest(unit: UnitOfWork, row: RequestRow, grant: Grant | null): AccessRequest {
  const request = toRequest(row, unit.now, grant)
  unit.notify(request)
  return request
}
