// Finds out whether the app has an admin, or a request an approver.
import { ADMIN_OUTLOOKS, findAdminOutlook, warnOfAdminOutlook } from '../../../policy/analysis/admins'
import type { ActiveGrant } from '../../../policy/analysis/entitlements'
import { toRows } from '../../../policy/analysis/review-copy'
import { listNamedPrincipals, type ReviewRow } from '../../../policy/analysis/review-rows'
import { expandRole, listExclusiveRoles, withoutRequests, type Policy } from '../../../policy/model/policy'
import type { Phrase } from '../../../util/phrase'
import { readFreshGrants } from '../../authz/effective-access'
import { getRuntime } from '../../runtime/runtime'
import { copyRows } from '../review/copy-rows'

interface HolderOptions {
  policy?: Policy
  /** The grants that are taken to have ended. */
  endingIds?: readonly string[]
  /** Also looks for the people whom a broad rule matches, which means reading everybody who has signed in. */
  isThorough?: boolean
}

/** Lists who has one of the roles without break-glass or a just-in-time grant, as an admin or approver must. */
export async function listLastingHolders(
  roles: readonly string[],
  { policy = getRuntime().policy, endingIds = [], isThorough = false }: HolderOptions = {},
): Promise<ReviewRow[]> {
  const { store } = getRuntime()
  // Leaving out the roles that cannot matter keeps this cheap when they list many people.
  const givers = policy.roles.filter(
    ({ name }) =>
      expandRole(policy, name).some((role) => roles.includes(role)) ||
      listExclusiveRoles(policy, name).length > 0,
  )
  const smallPolicy = withoutRequests({ ...policy, roles: givers })
  const countsGrant = ({ id = '', role, isBorrowed }: ActiveGrant): boolean =>
    !isBorrowed && !endingIds.includes(id) && givers.some(({ name }) => name === role)

  const grants = store ? (await readFreshGrants()).all().filter(countsGrant) : []
  const names = [...listNamedPrincipals(smallPolicy, grants).keys()]
  const readsEverybody = isThorough && givers.some(({ allow }) => allow.broadRules.length > 0)
  const people = readsEverybody ? undefined : await store?.findPeople(names)
  const roster = await store?.readRoster(people ? { people, names } : null)
  const rows = [...toRows(await copyRows(smallPolicy, roster, { people, countsGrant }))]
  return rows.filter(
    ({ role, flags }) =>
      roles.includes(role) && !flags.includes('offboarded') && !flags.includes('no_effect'),
  )
}

/** Warns if ending these grants makes it less sure that the app has an admin. */
export async function warnOfAdminLoss(endingGrants: readonly ActiveGrant[]): Promise<Phrase[]> {
  const { policy } = getRuntime()
  if (!endingGrants.some(({ role }) => expandRole(policy, role).includes('admin'))) return []
  const endingIds = endingGrants.flatMap(({ id }) => id ?? [])
  const after = findAdminOutlook(await listLastingHolders(['admin'], { endingIds, isThorough: true }))
  const warning = warnOfAdminOutlook(after)
  if (!warning) return []
  const before = findAdminOutlook(await listLastingHolders(['admin'], { isThorough: true }))
  return ADMIN_OUTLOOKS.indexOf(after) > ADMIN_OUTLOOKS.indexOf(before) ? [[warning]] : []
}
