import type { Identity } from '../../iap/identity'
import { getRuntime } from '../runtime/runtime'
import { resolveAccess, type EffectiveAccess } from './effective-access'

/**
 * Does what each request needs once its token is verified: it resolves the person's roles, records their visit,
 * and gives due work its turn. They share one brief wait for the database. Only the first decides anything.
 */
export async function admitVisit(identity: Identity): Promise<EffectiveAccess> {
  const { groups, activity, dueWork } = getRuntime()
  const otherWork = dueWork?.runIfDue()
  const groupLookup = await groups.lookUp(identity)
  const [access] = await Promise.all([
    resolveAccess(identity, groupLookup),
    activity.recordVisit(identity, groupLookup),
    otherWork,
  ])
  // Refreshing the grants may have shown that the person was offboarded, which makes this visit no repeat.
  if (activity.wasOffboarded(identity)) await activity.recordVisit(identity, groupLookup)
  return access
}
