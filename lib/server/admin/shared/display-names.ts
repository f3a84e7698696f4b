import type { AccessRequest } from '../../../store/model/access-request'
import type { Grant } from '../../../store/model/grant'
import { getStore } from '../../runtime/runtime'

/** Maps the subjects in a response to the display names of their people. Emails need no entry. */
export type DisplayNames = Record<string, string>

export async function findDisplayNames(names: readonly string[]): Promise<DisplayNames> {
  return Object.fromEntries(await getStore().findDisplayNames(names))
}

/** Returns the `names` field of a response, which is left out if no name needs an entry. */
export async function findNamesField(people: readonly string[]): Promise<{ names?: DisplayNames }> {
  const names = await findDisplayNames(people)
  return Object.keys(names).length > 0 ? { names } : {}
}

export function peopleInGrants(grants: readonly Grant[]): string[] {
  return grants.flatMap(({ holder, grantedBy }) => [holder, grantedBy])
}

export function peopleInRequests(requests: readonly AccessRequest[]): string[] {
  return requests.flatMap(({ requestedBy, decisions }) => [requestedBy, ...decisions.map(({ by }) => by)])
}
