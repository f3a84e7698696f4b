import { setImmediate as nextTurn } from 'node:timers/promises'
import * as z from 'zod'
import type { Identity } from '../../../iap/identity'
import { hasNoEffect } from '../../../policy/analysis/entitlements'
import type { ReviewRow } from '../../../policy/analysis/review-rows'
import type { ResultPage } from '../../../store/db/paging'
import { getStore } from '../../runtime/runtime'
import { respondWithCsv } from '../shared/csv-export'
import { reachSchema, parseQuery } from '../shared/parse-input'
import { oneAtATime } from './copy-rows'
import { readCurrentRows } from './reviews'

const BATCH_SIZE = 1000
const FIRST_COLUMNS = ['person', 'subject', 'role', 'why', 'expires', 'last_seen']
const COLUMNS = [...FIRST_COLUMNS, 'last_used']
const ALL_COLUMNS = [...FIRST_COLUMNS, 'standing', 'flags', 'last_used']

export async function exportReview(request: Request, by: Identity): Promise<Response> {
  const includesAll = parseQuery(request, z.object({ reach: reachSchema })).reach === 'all'
  const isUsable = (row: ReviewRow): boolean =>
    ['holds', 'conditional'].includes(row.standing) &&
    !row.flags.includes('unknown_role') &&
    !hasNoEffect(row)
  const rows = [...(await oneAtATime(readCurrentRows))].filter((row) => includesAll || isUsable(row))
  return respondWithCsv(request, by, {
    fileName: 'access-review.csv',
    target: 'access review',
    filter: { ...(includesAll && { reach: 'all' }), rows: rows.length },
    columns: includesAll ? ALL_COLUMNS : COLUMNS,
    readPage: (cursor) => readBatch(rows, cursor),
  })
}

/** Exports a completed review, or the one that is open. */
export async function exportStoredReview(request: Request, by: Identity, id: string): Promise<Response> {
  const { reviews } = getStore()
  const isOpen = (await reviews.getOpen())?.id === id
  const open = isOpen ? await oneAtATime(reviews.getOpenWithRows) : null
  const stored = open?.review.id === id ? open : await oneAtATime(() => reviews.getWithRows(id))
  const rows = [...stored.rows]
  return respondWithCsv(request, by, {
    fileName: nameReviewFile(stored.review),
    target: 'access review',
    filter: { reviewId: id, rows: rows.length },
    columns: ALL_COLUMNS,
    readPage: (cursor) => readBatch(rows, cursor),
  })
}

export function nameReviewFile(review: { id: string; startedAt: string; completedAt?: string }): string {
  return `access-review-${(review.completedAt ?? review.startedAt).slice(0, 10)}-${review.id}.csv`
}

async function readBatch(rows: readonly ReviewRow[], cursor = '0'): Promise<ResultPage<object>> {
  // Lets other requests run during a long export.
  await nextTurn()
  const end = Number(cursor) + BATCH_SIZE
  const items = rows
    .slice(Number(cursor), end)
    .map((row) => ({ ...row, last_seen: row.lastSeen, last_used: row.lastUsed }))
  return { items, next: end < rows.length ? String(end) : null }
}
