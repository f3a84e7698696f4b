// What a requester or an approver should know about a request, beyond whether it is allowed.
import { displayNameOf, type Identity } from '../../../iap/identity'
import { toHolder } from '../../../policy/assess/profile'
import { findRequestTerms } from '../../../policy/evaluate/request-eligibility'
import { warnOfNoApprover, warnOfRemainingRole, warnOfRequest } from '../../../policy/wording/warnings'
import type { AccessRequest } from '../../../store/model/access-request'
import type { Phrase } from '../../../util/phrase'
import { withFreshGrants, type EffectiveAccess } from '../../authz/effective-access'
import { withGrantorNames } from '../../authz/grantor-names'
import { getRuntime, getStore } from '../../runtime/runtime'
import { listLastingHolders } from '../people/role-holders'
import { toWarnings, type Warnings } from '../shared/warnings'

export async function warnRequester(access: EffectiveAccess, role: string): Promise<Warnings> {
  const requester = await withGrantorNames((await withFreshGrants(access)).person)
  return toWarnings([
    ...warnOfRequest(getRuntime().policy, toHolder(requester), role),
    ...(await warnIfNoApprover(requester.identity, role)),
  ])
}

/** Returns the warnings of each request, by its id. */
export async function warnApprover(requests: readonly AccessRequest[]): Promise<Map<string, Warnings>> {
  const { policy } = getRuntime()
  const warnings = new Map<string, Warnings>()
  if (requests.length === 0) return warnings
  const people = await getStore().findPeople(requests.map(({ subject }) => subject))
  const accounts = people.map((await getStore().readRoster({ people })).toAccount)
  for (const { id, subject, role, decisions } of requests) {
    const account = accounts.find((candidate) => candidate.subject === subject)
    if (!account) continue
    // If this approver's decision is the last that is needed, it does not matter who else there is.
    const needsOthers = (findRequestTerms(policy, role)?.approvals ?? 0) > decisions.length + 1
    const shortage = needsOthers ? await warnIfNoApprover(account.identity, role) : []
    warnings.set(id, toWarnings([...warnOfRequest(policy, toHolder(account), role), ...shortage]))
  }
  return warnings
}

/** Says how the caller would still have the role without the grants that their own requests gave them. */
export async function warnOfEndingAccess(access: EffectiveAccess, role: string): Promise<Warnings> {
  const person = await withGrantorNames((await withFreshGrants(access)).person)
  const grants = person.grants.filter((grant) => !(grant.isRequested && grant.role === role))
  const holder = toHolder({ ...person, grants })
  return toWarnings(warnOfRemainingRole(getRuntime().policy, holder, role, { hidesRules: true }))
}

export async function warnIfNoApprover(requester: Identity, role: string): Promise<Phrase[]> {
  const terms = findRequestTerms(getRuntime().policy, role)
  if (!terms || terms.approvals === 0) return []
  const rows = await listLastingHolders(terms.approvers)
  if (rows.some(({ standing }) => standing === 'open_rule')) return []
  const others = new Set(rows.map(({ person }) => person))
  others.delete(displayNameOf(requester))
  return others.size < terms.approvals ? [warnOfNoApprover(terms.approvers, terms.approvals)] : []
}
