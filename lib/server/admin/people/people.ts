import { setImmediate as nextTurn } from 'node:timers/promises'
import * as z from 'zod'
import type { Identity } from '../../../iap/identity'
import { hasNoEffect, isHeld, type Entitlement } from '../../../policy/analysis/entitlements'
import { listPersonEntitlements, type ReviewTimes } from '../../../policy/analysis/person-entitlements'
import { explain, type Explanation } from '../../../policy/wording/explain'
import { toResultPage, type ResultPage, type Paging } from '../../../store/db/paging'
import type { AccessRequest } from '../../../store/model/access-request'
import type { Grant } from '../../../store/model/grant'
import type { KnownPerson } from '../../../store/people/people'
import type { Account } from '../../../store/roster'
import { toText } from '../../../util/phrase'
import { getRuntime, getStore } from '../../runtime/runtime'
import { flagIfOutdated } from '../requests/access-requests'
import { findNamesField, peopleInGrants, peopleInRequests, type DisplayNames } from '../shared/display-names'
import { pagingFields, reachSchema, parseQuery } from '../shared/parse-input'
import { knownRoleSchema } from './grants'
import { describeRemaining, type Remaining } from './offboarding'
import { readPersonName } from './person-name'
import { warnOfAdminLoss } from './role-holders'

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
export interface PersonResponse extends Partial<Remaining> {
  accounts: (ListedPerson & Pick<KnownPerson, 'identity' | 'groups'> & { formerAddresses: string[] })[]
  grants: Grant[]
  requests: AccessRequest[]
  names?: DisplayNames
  /** Present if offboarding the person would leave the app without an admin. */
  offboardingWarnings?: string[]
}

const listQuerySchema = z.object({
  ...pagingFields,
  q: z.string().trim().optional(),
  role: knownRoleSchema.optional(),
  reach: reachSchema,
})

export async function listPeople(request: Request): Promise<{ people: ListedPerson[]; next: string | null }> {
  const { q, role, reach, ...paging } = parseQuery(request, listQuerySchema)
  const isMatch = (entitlement: Entitlement): boolean =>
    entitlement.role === role && (reach === 'all' || isHeld(entitlement))
  const { items, next } = await (role
    ? listPeopleWithEntitlement(isMatch, q, paging)
    : getStore().listPeople(q, paging))
  const { toAccount, times } = await getStore().readRoster({ people: items })
  return { people: items.map((person) => toListedPerson(toAccount(person), times, false)), next }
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
  const { toAccount, times } = await getStore().readRoster(null)
  const matches: KnownPerson[] = []
  do {
    const { items, next } = await getStore().listPeople(search, { cursor, limit: 500 })
    matches.push(...items.filter((person) => listEntitlements(toAccount(person), times).some(isMatch)))
    cursor = next ?? undefined
    await nextTurn()
  } while (cursor && matches.length <= limit)
  return toResultPage(matches, limit, ({ lastSeenAt, subject }) => [lastSeenAt, subject])
}

export async function readPerson(name: string): Promise<PersonResponse> {
  const store = getStore()
  const person = await store.findPerson(await readPersonName(name, 'name'))
  const { accounts, subjects, emailPeriods, grants } = person
  const [adminWarnings, { items: requests }] = await Promise.all([
    warnOfAdminLoss([...person.grantsToName, ...accounts.flatMap((account) => account.grants)]),
    store.requests.listByRequester(subjects, { limit: 100 }),
  ])
  return {
    ...(adminWarnings.length > 0 && { offboardingWarnings: adminWarnings.map(toText) }),
    ...((person.isNameOffboarded || accounts.some(({ isOffboarded }) => isOffboarded)) &&
      describeRemaining(person)),
    accounts: accounts.map((account) => ({
      ...toListedPerson(account, person.times, true),
      identity: account.identity,
      groups: account.groups,
      formerAddresses: [
        ...new Set(
          emailPeriods
            .filter(({ subject, to }) => subject === account.subject && to < Infinity)
            .map(({ email }) => email),
        ),
      ],
    })),
    grants,
    requests: requests.map((request) => flagIfOutdated(request)),
    ...(await findNamesField([...peopleInGrants(grants), ...peopleInRequests(requests)])),
  }
}

/** The ways and the grants that give nothing matter only to the access review. */
function listEntitlements(account: Account, times: ReviewTimes): Entitlement[] {
  return listPersonEntitlements(getRuntime().policy, account, times)
    .filter((entitlement) => !hasNoEffect(entitlement))
    .map((entitlement) => ({ ...entitlement, ways: undefined }))
}

function toListedPerson(account: Account, times: ReviewTimes, explainsEveryRole: boolean): ListedPerson {
  const { subject, principal, email, emailVerified, name, source, provider } = account.identity
  const entitlements = listEntitlements(account, times)
  return {
    ...{ subject, principal, email, emailVerified, name, source, provider },
    firstSeenAt: account.firstSeenAt.toISOString(),
    lastSeenAt: account.lastSeenAt.toISOString(),
    roles: entitlements
      .filter(isHeld)
      .map(({ role }) => role)
      .sort(),
    // A list of people leaves out the roles to which no rule or grant points, which are most roles.
    reasons: explain(getRuntime().policy, account, {
      isWanted: ({ ways, blockedBy }) => explainsEveryRole || ways.length > 0 || blockedBy !== undefined,
    }),
    uses: entitlements,
    isOffboarded: account.isOffboarded,
  }
}
