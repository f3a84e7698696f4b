import type { Person } from '../../policy/evaluate/decide'
import { withTimeout } from '../../util/timeout'
import { getRuntime } from '../runtime/runtime'

const LOOKUP_LIMIT_MS = 500

/**
 * Puts a name in place of each grantor's subject, for a text about the person's grants. It makes no query if every
 * grantor has an email. The text is also true with the subjects, so a slow or failed lookup leaves them in place.
 */
export async function withGrantorNames(person: Person): Promise<Person> {
  const { store } = getRuntime()
  if (!store || person.grants.length === 0) return person
  const lookup = store.findDisplayNames(person.grants.map(({ grantedBy }) => grantedBy))
  const names = await withTimeout(LOOKUP_LIMIT_MS, lookup, () => null).catch(() => null)
  const grants = person.grants.map((grant) => ({
    ...grant,
    grantedBy: names?.get(grant.grantedBy) ?? grant.grantedBy,
  }))
  return { ...person, grants }
}
