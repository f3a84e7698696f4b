import type { ActiveGrant } from '../../../policy/analysis/entitlements'
import { createCopyWriter, type ReviewCopy } from '../../../policy/analysis/review-copy'
import { createReviewBuilder } from '../../../policy/analysis/review-rows'
import type { Policy } from '../../../policy/model/policy'
import type { KnownPerson } from '../../../store/people/people'
import type { NewCopy } from '../../../store/reviews'
import type { Roster } from '../../../store/roster'
import { forEachInTurns } from '../../../util/in-turns'
import { getDatabaseTime, getRuntime } from '../../runtime/runtime'

interface Options {
  /** The people who are listed. The default is everybody who has signed in. */
  people?: readonly KnownPerson[]
  /** Chooses the grants that count. The default is all of them. */
  countsGrant?: (grant: ActiveGrant) => boolean
}

/** Lists who can use each role of a policy. There is no roster if the app has no database. */
export async function copyRows(
  policy: Policy,
  roster: Roster | undefined,
  { people, countsGrant = () => true }: Options = {},
): Promise<ReviewCopy> {
  const { copy, addHolder } = createCopyWriter()
  const builder = createReviewBuilder({
    policy,
    grants: roster?.grants.filter(countsGrant) ?? [],
    offboardedNames: roster?.offboardedNames ?? new Set(),
    ...(roster?.times ?? { now: Date.now() }),
  })
  for await (const batch of people ? [people] : (getRuntime().store?.iteratePeople() ?? [])) {
    await forEachInTurns(roster ? batch.map(roster.toAccount) : [], (account) =>
      addHolder(builder.addPerson({ ...account, grants: account.grants.filter(countsGrant) })),
    )
  }
  await forEachInTurns(builder.listOthers(), addHolder)
  return copy
}

/** Lists everybody who can use a role today. */
export async function copyCurrentRows(): Promise<NewCopy> {
  const { policy, policyHash, store } = getRuntime()
  await store?.writeBuffer.flushDeferred()
  const readAt = getDatabaseTime()
  return { copy: await copyRows(policy, await store?.readRoster(null)), policy: policyHash, readAt }
}

declare global {
  // Pages and handlers are separate bundles, and must share the queue.
  var iapAdminReviewQueue: Promise<unknown> | undefined
}

/** Runs work that holds whole reviews in memory, one piece at a time. The work must not call this again. */
export function oneAtATime<T>(work: () => Promise<T>): Promise<T> {
  const result = (globalThis.iapAdminReviewQueue ?? Promise.resolve()).then(work)
  // The queue must not keep the result alive.
  globalThis.iapAdminReviewQueue = result.then(
    () => undefined,
    () => undefined,
  )
  return result
}
