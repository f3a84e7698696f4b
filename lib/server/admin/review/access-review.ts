import { setImmediate as nextTurn } from 'node:timers/promises'
import * as z from 'zod'
import type { Identity } from '../../../iap/identity'
import type { ReviewRow } from '../../../policy/analysis/review-rows'
import type { ResultPage } from '../../../store/db/paging'
import { getRuntime, getStore } from '../../runtime/runtime'
import { respondWithCsv } from '../shared/csv-export'
import { reachSchema, parseQuery } from '../shared/parse-input'
import { listRows } from './list-rows'

const BATCH_SIZE = 1000
const COLUMNS = ['person', 'subject', 'role', 'why', 'expires', 'last_seen']
const ALL_COLUMNS = [...COLUMNS, 'standing', 'flags']

/** Lists everybody who can use a role under the current policy. See review-rows.ts. */
export async function readReview(): Promise<ReviewRow[]> {
  const { policy, store } = getRuntime()
  return listRows(policy, await store?.readRoster(null))
}

export async function exportReview(request: Request, by: Identity): Promise<Response> {
  const includesAll = parseQuery(request, z.object({ reach: reachSchema })).reach === 'all'
  const rows = (await readReview()).filter(
    ({ standing, flags }) =>
      includesAll ||
      ((standing === 'holds' || standing === 'conditional') && !flags.includes('unknown_role')),
  )
  return respondWithCsv(request, by, {
    fileName: 'access-review.csv',
    target: 'access review',
    filter: { ...(includesAll && { reach: 'all' }), rows: rows.length },
    columns: includesAll ? ALL_COLUMNS : COLUMNS,
    readPage: (cursor) => readBatch(rows, cursor),
  })
}

export async function exportCompletedReview(request: Request, by: Identity, id: string): Promise<Response> {
  const { review, rows } = await getStore().reviews.getWithRows(id)
  return respondWithCsv(request, by, {
    fileName: `access-review-${review.completedAt.slice(0, 10)}.csv`,
    target: 'access review',
    filter: { reviewId: id, rows: rows.length },
    columns: ALL_COLUMNS,
    readPage: (cursor) => readBatch(rows, cursor),
  })
}

async function readBatch(rows: readonly ReviewRow[], cursor = '0'): Promise<ResultPage<object>> {
  // Lets other requests run during a long export.
  await nextTurn()
  const end = Number(cursor) + BATCH_SIZE
  const items = rows.slice(Number(cursor), end).map((row) => ({ ...row, last_seen: row.lastSeen }))
  return { items, next: end < rows.length ? String(end) : null }
}
