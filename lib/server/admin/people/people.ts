import { setImmediate as nextTurn } from 'node:timers/promises'
import * as z from 'zod'
import type { Identity } from '../../../iap/identity'
import { isHeld, type ActiveGrant, type Entitlement } from '../../../policy/analysis/entitlements'
import { describeRemainingRules } from '../../../policy/analysis/remaining-rules'
import { decide } from '../../../policy/evaluate/decide'
import { explain, type Explanation } from '../../../policy/evaluate/explain'
import { toResultPage, type ResultPage, type Paging } from '../../../store/db/paging'
import type { AccessRequest } from '../../../store/model/access-request'
import type { Grant } from '../../../store/model/grant'
import type { KnownPerson } from '../../../store/people/people'
import type { EffectiveAccess } from '../../authz/effective-access'
import { getRuntime, getStore } from '../../runtime/runtime'
import { flagIfOutdated } from '../requests/access-requests'
import { findNamesField, peopleInGrants, peopleInRequests, type DisplayNames } from '../shared/display-names'
import { makeChange } from '../shared/make-change'
import { notifyUnlessPaused } from '../shared/notify'
import { pagingFields, reachSchema, parseBody, parseQuery, reasonSchema } from '../shared/parse-input'
import { loadEntitlementResolver, toLastVisit, type EntitlementResolver } from './entitlement-resolver'
import { findRevocationWarnings } from './grant-warnings'
import { knownRoleSchema } from './grants'

export interface ListedPerson extends Pick<
  Identity,
  'subject' | 'principal' | 'email' | 'emailVerified' | 'name' | 'source' | 'provider'
> {
  firstSeenAt: string
  lastSeenAt: string
  roles: string[]
  reasons: Explanation[]
  /** The person's entitlements. `uses` is the published name. */
  uses: Entitlement[]
  /** True if the person was offboarded after their last visit. */
  isOffboarded: boolean
}

/**
 * Everything that is known about one email or subject. An email can belong to several accounts, or to none
 * yet. `formerAddresses` is the published name for an account's earlier emails.
 */
export interface PersonResponse {
  accounts: (ListedPerson & Pick<KnownPerson, 'identity' | 'groups'> & { formerAddresses: string[] })[]
  grants: Grant[]
  requests: AccessRequest[]
  names?: DisplayNames
  /** Present if offboarding the person would leave the app without an admin. */
  offboardingWarnings?: string[]
}

export interface OffboardingResponse {
  revoked: number
  closed: number
  /** The number of pending requests from which the person's approval was removed. Left out if none. */
  approvalsWithdrawn?: number
  /** A sentence for each rule that still names the person, or would still give them a role. */
  remaining: string[]
}

const listQuerySchema = z.object({
  ...pagingFields,
  q: z.string().trim().optional(),
  role: knownRoleSchema.optional(),
  reach: reachSchema,
})
const PRINCIPAL_ERROR = 'Enter an email or an account ID.'
const offboardingSchema = z.strictObject({
  name: z
    .string(PRINCIPAL_ERROR)
    .trim()
    .regex(/^(?=.*[@:])[^\p{Cc}]{3,600}$/u, PRINCIPAL_ERROR),
  reason: reasonSchema,
})

export async function listPeople(request: Request): Promise<{ people: ListedPerson[]; next: string | null }> {
  const { q, role, reach, ...paging } = parseQuery(request, listQuerySchema)
  const isMatch = (entitlement: Entitlement): boolean =>
    entitlement.role === role && (reach === 'all' || isHeld(entitlement))
  const { items, next } = await (role
    ? listPeopleWithEntitlement(isMatch, q, paging)
    : getStore().listPeople(q, paging))
  const resolver = await loadEntitlementResolver(items)
  return { people: items.map((knownPerson) => toListedPerson(knownPerson, resolver, false)), next }
}

/**
 * Lists the people who have a matching entitlement. SQL cannot evaluate the policy, so this reads people in
 * batches until it has a full page.
 */
async function listPeopleWithEntitlement(
  isMatch: (entitlement: Entitlement) => boolean,
  search: string | undefined,
  { cursor, limit }: Paging,
): Promise<ResultPage<KnownPerson>> {
  const { entitlementsOf } = await loadEntitlementResolver([])
  const matches: KnownPerson[] = []
  do {
    const { items, next } = await getStore().listPeople(search, { cursor, limit: 500 })
    matches.push(...items.filter((knownPerson) => entitlementsOf(knownPerson).some(isMatch)))
    cursor = next ?? undefined
    await nextTurn()
  } while (cursor && matches.length <= limit)
  return toResultPage(matches, limit, ({ lastSeenAt, subject }) => [lastSeenAt, subject])
}

export async function readPerson(name: string): Promise<PersonResponse> {
  const store = getStore()
  const { accounts, subjects, emailPeriods, grants } = await store.findPerson(name)
  const [resolver, { items: requests }] = await Promise.all([
    loadEntitlementResolver(accounts),
    store.requests.listByRequester(subjects, { limit: 100 }),
  ])
  const offboardingWarnings = findOffboardingWarnings(resolver.activeGrants(), grants)
  return {
    ...(offboardingWarnings.length > 0 && { offboardingWarnings }),
    accounts: accounts.map((knownPerson) => ({
      ...toListedPerson(knownPerson, resolver, true),
      identity: knownPerson.identity,
      groups: knownPerson.groups,
      formerAddresses: [
        ...new Set(
          emailPeriods
            .filter(({ subject, to }) => subject === knownPerson.subject && to < Infinity)
            .map(({ email }) => email),
        ),
      ],
    })),
    grants,
    requests: requests.map((request) => flagIfOutdated(request)),
    ...(await findNamesField([...peopleInGrants(grants), ...peopleInRequests(requests)])),
  }
}

function findOffboardingWarnings(
  activeGrants: readonly ActiveGrant[],
  ownGrants: readonly Grant[],
): string[] {
  const ownIds = new Set<string | undefined>(ownGrants.map(({ id }) => id))
  const otherGrants = activeGrants.filter(({ id }) => !ownIds.has(id))
  if (otherGrants.length === activeGrants.length) return []
  return findRevocationWarnings(getRuntime().policy, activeGrants, otherGrants)
}

export async function offboardPerson(
  request: Request,
  access: EffectiveAccess,
): Promise<OffboardingResponse> {
  const store = getStore()
  const offboarding = await parseBody(request, offboardingSchema)
  const { revoked, closed, approvalsWithdrawn, principals, accounts } = await notifyUnlessPaused(
    makeChange(access, (by) => store.offboard(offboarding, by)),
  )
  const remaining = describeRemainingRules(getRuntime().policy, principals, accounts.map(toLastVisit))
  return { revoked, closed, ...(approvalsWithdrawn > 0 && { approvalsWithdrawn }), remaining }
}

function toListedPerson(
  knownPerson: KnownPerson,
  { withCurrentGrants, entitlementsOf }: EntitlementResolver,
  explainsEveryRole: boolean,
): ListedPerson {
  const { policy } = getRuntime()
  const { subject, principal, email, emailVerified, name, source, provider } = knownPerson.identity
  const person = withCurrentGrants(knownPerson)
  const entitlements = entitlementsOf(knownPerson)
  return {
    ...{ subject, principal, email, emailVerified, name, source, provider },
    firstSeenAt: knownPerson.firstSeenAt.toISOString(),
    lastSeenAt: knownPerson.lastSeenAt.toISOString(),
    roles: entitlements
      .filter(isHeld)
      .map(({ role }) => role)
      .sort(),
    // A list of people leaves out the roles to which no rule or grant points, which are most roles.
    reasons: explain(
      policy,
      person,
      decide(policy, person).filter(({ why }) => explainsEveryRole || why.outcome !== 'no_rule'),
    ),
    uses: entitlements,
    isOffboarded: knownPerson.isOffboarded,
  }
}
