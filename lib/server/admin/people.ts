import { setImmediate as nextTurn } from 'node:timers/promises'
import * as z from 'zod'
import type { Identity } from '../../iap/identity'
import { decide, heldRolesOf } from '../../policy/decide'
import { explain, type Explanation } from '../../policy/explain'
import { holds } from '../../policy/shortfall'
import type { Grant } from '../../store/grants/grants'
import type { GrantTable } from '../../store/grants/table'
import { pageOf, type Page, type Paging } from '../../store/paging'
import type { KnownPerson } from '../../store/people'
import type { AccessRequest } from '../../store/requests/requests'
import { storableKey } from '../../store/storable'
import { confirmedGrants } from '../gate/standing'
import { getRuntime, getStore } from '../process/runtime'
import { knownRole } from './grants'
import { paging, readQuery } from './input'

// Roles follow today's policy and grants, applied to the claims and groups of each person's last visit.

export interface ListedPerson extends Pick<
  Identity,
  'subject' | 'principal' | 'email' | 'emailVerified' | 'name' | 'source' | 'provider'
> {
  firstSeenAt: string
  lastSeenAt: string
  roles: string[]
  reasons: Explanation[]
}

/** All that is known under one address or subject. An address can belong to several accounts, or to none yet. */
export interface Dossier {
  accounts: (ListedPerson & Pick<KnownPerson, 'identity' | 'groups'>)[]
  grants: Grant[]
  requests: AccessRequest[]
}

type Grants = Pick<GrantTable, 'of'>

const query = z.object({ ...paging, q: z.string().trim().optional(), role: knownRole.optional() })

export async function listPeople(request: Request): Promise<{ people: ListedPerson[]; next: string | null }> {
  const { q, role, ...page } = readQuery(request, query)
  const [{ items, next }, grants] = await Promise.all([
    role ? listHolders(role, q, page) : getStore().listPeople(q, page),
    confirmedGrants(),
  ])
  return { people: items.map((known) => describe(known, grants, false)), next }
}

/** No query can tell who holds a role, so this reads on until a page is full. */
async function listHolders(
  role: string,
  search: string | undefined,
  { cursor, limit }: Paging,
): Promise<Page<KnownPerson>> {
  const { policy } = getRuntime()
  const grants = await confirmedGrants()
  const found: KnownPerson[] = []
  do {
    const { items, next } = await getStore().listPeople(search, { cursor, limit: 500 })
    found.push(...items.filter((known) => holds(policy, { ...known, ...grants.of(known.identity) }, role)))
    cursor = next ?? undefined
    await nextTurn()
  } while (cursor && found.length <= limit)
  return pageOf(found, limit, ({ lastSeenAt, identity }) => [lastSeenAt, storableKey(identity.subject)])
}

export async function readDossier(name: string): Promise<Dossier> {
  const store = getStore()
  const [{ accounts, grants }, inForce] = await Promise.all([store.findPerson(name), confirmedGrants()])
  const { items: requests } = await store.requests.listOf(
    [name, ...accounts.map(({ identity }) => identity.subject)],
    { limit: 100 },
  )
  return {
    accounts: accounts.map((known) => ({
      ...describe(known, inForce, true),
      identity: known.identity,
      groups: known.groups,
    })),
    grants,
    requests,
  }
}

function describe(known: KnownPerson, grants: Grants, hasEveryRole: boolean): ListedPerson {
  const { policy } = getRuntime()
  const { subject, principal, email, emailVerified, name, source, provider } = known.identity
  const person = { ...known, ...grants.of(known.identity) }
  const decisions = decide(policy, person)
  return {
    ...{ subject, principal, email, emailVerified, name, source, provider },
    firstSeenAt: known.firstSeenAt.toISOString(),
    lastSeenAt: known.lastSeenAt.toISOString(),
    roles: heldRolesOf(decisions),
    // A list leaves out the roles that nothing points to, which are most.
    reasons: explain(
      policy,
      person,
      decisions.filter(({ why }) => hasEveryRole || why.outcome !== 'no_rule'),
    ),
  }
}
