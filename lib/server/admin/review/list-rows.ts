import { setImmediate as nextTurn } from 'node:timers/promises'
import type { ActiveGrant } from '../../../policy/analysis/entitlements'
import { createReviewBuilder, type ReviewRow } from '../../../policy/analysis/review-rows'
import type { Policy } from '../../../policy/model/policy'
import type { KnownPerson } from '../../../store/people/people'
import type { Roster } from '../../../store/roster'
import { getDatabaseTime, getRuntime } from '../../runtime/runtime'

/** How many principals are evaluated before other requests get a turn. */
const PRINCIPALS_PER_TURN = 500

interface Options {
  /** The people who are listed. The default is everybody who has signed in. */
  people?: readonly KnownPerson[]
  /** Chooses the grants that count. The default is all of them. */
  countsGrant?: (grant: ActiveGrant) => boolean
}

/** Lists who can use each role of a policy. There is no roster if the app has no database. */
export async function listRows(
  policy: Policy,
  roster: Roster | undefined,
  { people, countsGrant = () => true }: Options = {},
): Promise<ReviewRow[]> {
  const builder = createReviewBuilder({
    policy,
    grants: roster?.grants.filter(countsGrant) ?? [],
    offboardedNames: roster?.offboardedNames ?? new Set(),
    now: +getDatabaseTime(),
  })
  const rows: ReviewRow[] = []
  for await (const batch of people ? [people] : (getRuntime().store?.iteratePeople() ?? [])) {
    for (const account of roster ? batch.map(roster.toAccount) : []) {
      rows.push(...builder.addPerson({ ...account, grants: account.grants.filter(countsGrant) }))
    }
  }
  let count = 0
  for (const otherRows of builder.listOthers()) {
    rows.push(...otherRows)
    if (++count % PRINCIPALS_PER_TURN === 0) await nextTurn()
  }
  return rows
}
