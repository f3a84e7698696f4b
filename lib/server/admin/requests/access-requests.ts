// What the access request API does: request a role, approve or reject, withdraw, read and list. The store
// enforces the rules of each change. This file parses the input and supplies the groups and fresh grants.
import * as z from 'zod'
import type { Person } from '../../../policy/evaluate/decide'
import {
  approvableRoles,
  findRequestableRole,
  findRequestTerms,
  grantsReliedOn,
} from '../../../policy/evaluate/request-eligibility'
import { DEFAULT_APPROVERS } from '../../../policy/model/policy'
import { Refusal } from '../../../refusal'
import { sanitizeKey } from '../../../store/db/sanitize'
import type { Actor } from '../../../store/db/unit-of-work'
import {
  summarizeProgress,
  type AccessRequest,
  type RequestProgress,
} from '../../../store/model/access-request'
import { actorOf } from '../../../store/model/audit-event'
import type { Attempt } from '../../../store/model/refused-change'
import { checkApprover, type NewDecision } from '../../../store/requests/request-lifecycle'
import type { PendingRequest } from '../../../store/requests/request-repository'
import { currentHeaders } from '../../authz/current-request'
import { withFreshGrants, type EffectiveAccess } from '../../authz/effective-access'
import { addGrantsReliedOn } from '../../runtime/request-context'
import { getRuntime, getStore } from '../../runtime/runtime'
import { findNamesField, peopleInRequests, type DisplayNames } from '../shared/display-names'
import { makeChange } from '../shared/make-change'
import { notifyAndWait } from '../shared/notify'
import { optionalTextSchema, pagingFields, parseBody, parseQuery, reasonSchema } from '../shared/parse-input'
import { toWarnings, type Warnings } from '../shared/warnings'
import { isApprover, rolesInApprovalQueue } from './approval-queue'
import { warnApprover, warnIfNoApprover, warnOfEndingAccess, warnRequester } from './request-warnings'
import { summarizeRole, type RoleSummary } from './role-options'

export type QueuedRequest = PendingRequest &
  Warnings & { requesterName: string; opens: RoleSummary; approvals: number }

export type RequestResponse = AccessRequest & { names?: DisplayNames }

const MINUTES_ERROR = 'Enter a whole number of minutes, 1 or more.'
const SEEN_ERROR = 'Send a list with the "by" of each decision that you have seen.'
const minutesSchema = z.int(MINUTES_ERROR).min(1, MINUTES_ERROR)
const newRequestSchema = z.strictObject({
  role: z.string('Choose a role.').min(1, 'Choose a role.').max(64, 'Choose a role.'),
  reason: reasonSchema,
  minutes: minutesSchema,
})
const rejectionSchema = z.strictObject({ comment: optionalTextSchema })
const approvalSchema = rejectionSchema.extend({
  minutes: minutesSchema.nullish(),
  seenApprovers: z.array(z.string(SEEN_ERROR), SEEN_ERROR).nullish(),
})
const withdrawalSchema = z.object({
  status: z.enum(['pending', 'approved'], 'Use "pending" or "approved".').optional(),
})
const listQuerySchema = z.strictObject({
  ...pagingFields,
  view: z.enum(['mine', 'to_decide'], 'Use "mine" or "to_decide".').default('mine'),
})

export async function requestRole(
  request: Request,
  access: EffectiveAccess,
): Promise<AccessRequest & Warnings> {
  const { policy } = getRuntime()
  const { requests } = getStore()
  const body = await parseBody(request, newRequestSchema)
  assertGroupsKnownIfNeeded(access, (person) => findRequestableRole(policy, person, body.role) !== undefined)
  // The warnings are found first, so that a failure to read cannot hide a request that has been made.
  const warnings = await warnRequester(access, body.role)
  const target = actorOf(access.person.identity)
  const attempt: Attempt | undefined =
    findRequestTerms(policy, body.role)?.approvals === 0
      ? { attempted: 'break_glass', target, detail: body, isCoalesced: true }
      : undefined
  const created = await notifyAndWait(makeChange(access, (by) => requests.create(body, by), attempt))
  return { ...created, ...warnings }
}

export function decideOnRequest(
  id: string,
  decision: NewDecision['decision'],
  request: Request,
  access: EffectiveAccess,
): Promise<AccessRequest> {
  return makeChange(access, (by) => checkAndDecide(id, decision, request, access, by))
}

async function checkAndDecide(
  id: string,
  decision: NewDecision['decision'],
  request: Request,
  access: EffectiveAccess,
  by: Actor,
): Promise<AccessRequest> {
  const { policy, activity, groups: groupCache } = getRuntime()
  const { requests } = getStore()
  const body = await parseBody(request, decision === 'approved' ? approvalSchema : rejectionSchema)
  const [{ row, identity }, approver] = await Promise.all([
    requests.getWithRequester(id),
    withFreshGrants(access),
  ])
  assertGroupsKnownIfNeeded(approver, (person) => approvableRoles(policy, person).includes(row.role))
  // The grants are noted before the check, so that the event of a refused decision names them too.
  const approverRoles = findRequestTerms(policy, row.role)?.approvers ?? DEFAULT_APPROVERS
  const grantIds = grantsReliedOn(policy, approver.person, approverRoles).flatMap((grant) => grant.id ?? [])
  addGrantsReliedOn(await currentHeaders(), grantIds)
  // The store repeats this check in its transaction. Checking here first keeps a person who may not
  // approve from causing group lookups.
  checkApprover(policy, approver.person, row, decision)
  for (const role of approverRoles.filter((one) => approver.roles.includes(one))) {
    activity.recordRoleUse(by.identity, role)
  }

  const { groups, failure } = await groupCache.lookUp(identity)
  const requester = { identity, groups, grants: [] }
  if (decision === 'approved') {
    const isEligible = (person: Person): boolean =>
      findRequestableRole(policy, person, row.role) !== undefined
    assertGroupsKnownIfNeeded({ person: requester, groupsFailure: failure }, isEligible)
  }
  return notifyAndWait(requests.recordDecision(id, { ...body, decision, requester }, by))
}

/** Returns what the caller should know before they end the access that their request gave. It changes nothing. */
export async function previewWithdrawal(id: string, access: EffectiveAccess): Promise<Warnings> {
  const found = await getStore().requests.get(id)
  const isOwnGrant =
    found?.status === 'approved' && found.subject === sanitizeKey(access.person.identity.subject)
  return isOwnGrant ? warnOfEndingAccess(access, found.role) : toWarnings([])
}

export async function withdrawOwnRequest(
  id: string,
  request: Request,
  access: EffectiveAccess,
): Promise<AccessRequest & Warnings> {
  const { status } = await parseBody(request, withdrawalSchema)
  const warnings = await previewWithdrawal(id, access)
  const withdrawn = await notifyAndWait(
    makeChange(access, (by) => getStore().requests.withdraw(id, by, status)),
  )
  return { ...withdrawn, ...warnings }
}

/**
 * Returns a request to its requester, or to an approver of its role. Anybody else gets a 404, as if the
 * request did not exist.
 */
export async function readRequest(id: string, access: EffectiveAccess): Promise<RequestResponse> {
  const [accessRequest, reader] = await Promise.all([getStore().requests.get(id), withFreshGrants(access)])
  if (accessRequest) {
    const mayRead = (person: Person): boolean =>
      accessRequest.subject === sanitizeKey(person.identity.subject) ||
      isInApprovalQueue(person, accessRequest.role)
    assertGroupsKnownIfNeeded(reader, mayRead)
    if (mayRead(reader.person)) {
      return { ...accessRequest, ...(await findNamesField(peopleInRequests([accessRequest]))) }
    }
  }
  throw new Refusal('not_found', { detail: 'There is no such request.' })
}

function isInApprovalQueue(person: Person, role: string): boolean {
  const roles = rolesInApprovalQueue(person)
  return 'except' in roles ? !roles.except.includes(role) : roles.includes(role)
}

export async function listRequests(
  request: Request,
  access: EffectiveAccess,
): Promise<{ requests: (AccessRequest | QueuedRequest)[]; next: string | null; names?: DisplayNames }> {
  const { policy } = getRuntime()
  const { requests } = getStore()
  const { view, ...paging } = parseQuery(request, listQuerySchema)
  const { identity } = access.person
  if (view === 'mine') {
    const { items, next } = await requests.listByRequester([identity.subject], paging)
    // While the requester's groups are unknown, they are assumed to be still eligible.
    const mayRequest = (role: string): boolean =>
      access.groupsFailure !== null || findRequestableRole(policy, access.person, role) !== undefined
    const ownRequests = items.map(async (item) => ({
      ...flagIfOutdated(item, mayRequest(item.role)),
      ...toWarnings(item.status === 'pending' ? await warnIfNoApprover(identity, item.role) : []),
    }))
    return {
      requests: await Promise.all(ownRequests),
      next,
      ...(await findNamesField(peopleInRequests(items))),
    }
  }
  const approver = await withFreshGrants(access)
  assertGroupsKnownIfNeeded(approver, (person) => isApprover({ person }))
  const { items, next } = await requests.listAwaiting(identity, rolesInApprovalQueue(approver.person), paging)
  const [{ names }, warnings] = await Promise.all([
    findNamesField(peopleInRequests(items)),
    warnApprover(items),
  ])
  return {
    requests: items.map((item) => ({
      ...flagIfOutdated(item),
      ...(warnings.get(item.id) ?? toWarnings([])),
      requesterName: names?.[item.requestedBy] ?? item.requestedBy,
      opens: summarizeRole(item.role),
      approvals: findRequestTerms(policy, item.role)?.approvals ?? 1,
    })),
    next,
    names,
  }
}

/** A page polls this while it waits for a decision. It takes one query, and the list with its warnings many. */
export async function countOwnRequests({ person }: EffectiveAccess): Promise<RequestProgress> {
  return summarizeProgress(await getStore().requests.listPendingByRequester(person.identity.subject))
}

/** Sets `isOutdated` on a pending request that the current policy would no longer allow to be approved. */
export function flagIfOutdated<T extends AccessRequest>(request: T, mayRequest = true): T {
  const isAllowed =
    mayRequest && request.minutes <= (findRequestTerms(getRuntime().policy, request.role)?.maxMinutes ?? 0)
  return request.status === 'pending' && !isAllowed ? { ...request, isOutdated: true } : request
}

/**
 * Throws a 503 if the group lookup failed and a group could change the result of `isAllowed` from false to
 * true. It does not refuse a person who is simply not allowed: that is left to the caller.
 */
function assertGroupsKnownIfNeeded(
  { person, groupsFailure }: Pick<EffectiveAccess, 'person' | 'groupsFailure'>,
  isAllowed: (person: Person) => boolean,
): void {
  if (!groupsFailure || isAllowed(person)) return
  // One group alone is tried too, because all of them together may give exclusive roles.
  const { groups } = getRuntime().policy
  const guesses = [[...groups], [], ...[...groups].map((group) => [group])]
  const isAllowedIn = (more: string[]): boolean =>
    isAllowed({ ...person, groups: [...person.groups, ...more], absentGroups: undefined })
  if (!guesses.some(isAllowedIn)) return
  const detail = 'This depends on membership of a Google Group, and the group lookup failed.'
  throw new Refusal('groups_unavailable', {
    detail,
    logged: { email: person.identity.email, ...groupsFailure },
  })
}
