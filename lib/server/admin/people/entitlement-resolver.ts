import { setImmediate as nextTurn } from 'node:timers/promises'
import type { LastVisit } from '../../../policy/analysis/candidate'
import type { ActiveGrant, Entitlement } from '../../../policy/analysis/entitlements'
import { listPersonEntitlements, type PersonAtLastVisit } from '../../../policy/analysis/person-entitlements'
import { createReviewBuilder, type ReviewRow } from '../../../policy/analysis/review-rows'
import type { Policy } from '../../../policy/model/policy'
import { sanitizeKey } from '../../../store/db/sanitize'
import type { CachedGrant } from '../../../store/grants/grant-index'
import { actorOf } from '../../../store/model/audit-event'
import type { KnownPerson } from '../../../store/people/people'
import { readFreshGrants } from '../../authz/effective-access'
import { getDatabaseTime, getRuntime } from '../../runtime/runtime'
import { describeGroupSettings } from '../../runtime/settings'

/** How many principals are evaluated before other requests get a turn. */
const PRINCIPALS_PER_TURN = 500

/** Joins the stored people with the active grants, for the evaluator in `lib/policy/analysis/`. */
export interface EntitlementResolver {
  activeGrants: () => ActiveGrant[]
  withCurrentGrants: (person: KnownPerson) => PersonAtLastVisit
  /** Returns the person's entitlements under the current policy. */
  entitlementsOf: (person: KnownPerson) => Entitlement[]
  /** Lists everybody's entitlements under a policy. `onPerson` is called for each person who has signed in. */
  listRows: (
    policy: Policy,
    onPerson?: (person: PersonAtLastVisit, rows: ReviewRow[]) => void,
  ) => Promise<ReviewRow[]>
}

/**
 * Loads fresh grants, and finds out whose email another account had before. That search covers `people`, or
 * everybody if it is left out. Pass an empty list if reused emails do not matter.
 */
export async function loadEntitlementResolver(people?: readonly KnownPerson[]): Promise<EntitlementResolver> {
  const { policy: currentPolicy, store } = getRuntime()
  const now = +getDatabaseTime()
  const grants = store && (await readFreshGrants())
  const context = await store?.readReviewContext({
    subjects: people?.map(({ subject }) => subject),
    requestedGrantIds: grants?.all().flatMap(({ id, isRequested }) => (isRequested ? id : [])) ?? [],
  })
  const grantorNames = await store?.findDisplayNames(grants?.all().map(({ grantedBy }) => grantedBy) ?? [])

  const toActiveGrant = (grant: CachedGrant): ActiveGrant => ({
    ...grant,
    grantedBy: grantorNames?.get(grant.grantedBy) ?? grant.grantedBy,
    breakGlassReason: context?.breakGlassReasons.get(grant.id),
  })
  const activeGrants = (): ActiveGrant[] => grants?.all().map(toActiveGrant) ?? []

  function withCurrentGrants(person: KnownPerson): PersonAtLastVisit {
    const ownGrants = grants?.forIdentity(person.identity)
    return {
      ...person,
      ...toLastVisit(person),
      ...ownGrants,
      grants: ownGrants?.grants.map(toActiveGrant) ?? [],
      hasReturned: person.returnedAt !== null && +person.returnedAt >= +(context?.lastReviewAt ?? 0),
      isEmailReused: context?.subjectsWithReusedEmail.has(person.subject) ?? false,
    }
  }

  const listRows: EntitlementResolver['listRows'] = async (policy, onPerson) => {
    const offboardedNames = context?.offboardedNames ?? new Set()
    const builder = createReviewBuilder({ policy, grants: activeGrants(), offboardedNames, now })
    const rows: ReviewRow[] = []
    for await (const batch of store?.iteratePeople() ?? []) {
      for (const person of batch.map(withCurrentGrants)) {
        const personRows = builder.addPerson(person)
        onPerson?.(person, personRows)
        rows.push(...personRows)
      }
    }
    let count = 0
    for (const otherRows of builder.listOthers()) {
      rows.push(...otherRows)
      if (++count % PRINCIPALS_PER_TURN === 0) await nextTurn()
    }
    return rows
  }

  return {
    activeGrants,
    withCurrentGrants,
    entitlementsOf: (person) => listPersonEntitlements(currentPolicy, withCurrentGrants(person), now),
    listRows,
  }
}

/** A group lookup for another email, or with other settings, does not show that the person is no member. */
export function toLastVisit({ identity, groups, groupLookup }: KnownPerson): LastVisit {
  const isValid =
    groupLookup?.email === sanitizeKey(actorOf(identity)) &&
    groupLookup.settings === describeGroupSettings(getRuntime().settings)
  // An earlier release may have found the person in a group since, without updating the lookup.
  const absentGroups = isValid ? groupLookup.notMemberOf.filter((group) => !groups.includes(group)) : []
  return { identity, groups, absentGroups }
}
