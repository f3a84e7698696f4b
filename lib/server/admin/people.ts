import { z } from 'zod'
import type { Identity } from '../../iap/identity'
import { decide, heldRolesOf } from '../../policy/decide'
import { explain, type Explanation } from '../../policy/explain'
import { confirmedGrants } from '../gate/standing'
import { paging, readQuery } from './input'
import { getRuntime, getStore } from '../process/runtime'

export interface ListedPerson extends Pick<
  Identity,
  'subject' | 'email' | 'emailVerified' | 'name' | 'source' | 'provider'
> {
  firstSeenAt: string
  lastSeenAt: string
  roles: string[]
  reasons: Explanation[]
}

const query = z.object({ ...paging, q: z.string().trim().optional() })

/** Roles follow today's policy and grants, applied to the claims and groups of each person's last visit. */
export async function listPeople(request: Request): Promise<{ people: ListedPerson[]; next: string | null }> {
  const { q, ...page } = readQuery(request, query)
  const { items, next } = await getStore().listPeople(q, page)
  const grants = await confirmedGrants()
  const people = items.map((known) => {
    const person = { ...known, ...grants.of(known.identity) }
    const { subject, email, emailVerified, name, source, provider } = person.identity
    const decisions = decide(getRuntime().policy, person)
    return {
      ...{ subject, email, emailVerified, name, source, provider },
      firstSeenAt: person.firstSeenAt.toISOString(),
      lastSeenAt: person.lastSeenAt.toISOString(),
      roles: heldRolesOf(decisions),
      // Leaves out the roles that nothing points to, which are most.
      reasons: explain(
        getRuntime().policy,
        person,
        decisions.filter(({ why }) => why.outcome !== 'no_rule'),
      ),
    }
  })
  return { people, next }
}
