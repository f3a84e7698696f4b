// A completed review is a copy of the access review's rows, with who signed it off. It is never changed.
import { desc, eq } from 'drizzle-orm'
import { displayNameOf } from '../iap/identity'
import { completeStoredRow } from '../policy/analysis/earlier-reviews'
import type { ReviewRow } from '../policy/analysis/review-rows'
import { Refusal } from '../refusal'
import type { Db } from './db/driver'
import { afterCursor, toResultPage, UUID, type Paging, type ResultPage } from './db/paging'
import { sanitize, sanitizeKey } from './db/sanitize'
import { reviews } from './db/schema'
import type { Actor, UnitOfWork, Write } from './db/unit-of-work'
import { confirmActorRole } from './grants/actor-role'
import { RefusedChange } from './model/refused-change'

export interface CompletedReview {
  id: string
  completedBy: string
  completedAt: string
  note: string | null
  /** The hash of the policy that was reviewed. */
  policy: string
  /** The number of rows. */
  count: number
}

export interface NewReview extends Pick<CompletedReview, 'note' | 'policy'> {
  rows: readonly ReviewRow[]
  /** When the app began to read the rows. Whatever happened later belongs to the next review. */
  readAt: Date
}

export interface ReviewRepository {
  complete: (newReview: NewReview, by: Actor) => Promise<CompletedReview>
  /** Lists the completed reviews, newest first. */
  list: (paging: Paging) => Promise<ResultPage<CompletedReview>>
  /** Throws if there is no such review. */
  getWithRows: (id: string) => Promise<{ review: CompletedReview; rows: ReviewRow[] }>
}

interface Options {
  read: <T>(work: (db: Db) => Promise<T>) => Promise<T>
  write: Write
}

const { id, completedBy, completedAt, note, policy, count } = reviews
const SUMMARY_COLUMNS = { id, completedBy, completedAt, note, policy, count }

export function createReviewRepository({ read, write }: Options): ReviewRepository {
  return {
    complete: (newReview, by) => write(by, (unit) => insertReview(unit, newReview)),
    list: (paging) => read((db) => listReviews(db, paging)),
    getWithRows: (reviewId) => read((db) => findReview(db, reviewId)),
  }
}

async function insertReview(unit: UnitOfWork, newReview: NewReview): Promise<CompletedReview> {
  const { db, actor, recordEvent } = unit
  const attempt = { attempted: 'complete_review', target: 'access review' } as const
  if (await confirmActorRole(unit, 'auditor', attempt)) {
    throw new RefusedChange(attempt, 'forbidden', {
      detail: 'Your auditor role is just-in-time, so you cannot sign off a review.',
      nextStep: 'An auditor whose role is not just-in-time must sign it off.',
    })
  }
  const [row] = await db
    .insert(reviews)
    .values({
      completedAt: newReview.readAt,
      completedBy: sanitizeKey(displayNameOf(actor.identity)),
      note: sanitize(newReview.note),
      policy: newReview.policy,
      count: newReview.rows.length,
      rows: JSON.stringify(newReview.rows),
    })
    .returning(SUMMARY_COLUMNS)
  if (!row) throw new Error('The review was not stored.')
  recordEvent('iap:review.completed', 'access review', { reviewId: row.id, note: row.note, count: row.count })
  return toReview(row)
}

async function listReviews(db: Db, { cursor, limit }: Paging): Promise<ResultPage<CompletedReview>> {
  const rows = await db
    .select(SUMMARY_COLUMNS)
    .from(reviews)
    .where(afterCursor(cursor, completedAt, id, UUID))
    .orderBy(desc(completedAt), desc(id))
    .limit(limit + 1)
  const { items, next } = toResultPage(rows, limit, (row) => [row.completedAt, row.id])
  return { items: items.map(toReview), next }
}

async function findReview(db: Db, reviewId: string): Promise<{ review: CompletedReview; rows: ReviewRow[] }> {
  const [found] = UUID.test(reviewId)
    ? await db.select({ summary: SUMMARY_COLUMNS, rows: reviews.rows }).from(reviews).where(eq(id, reviewId))
    : []
  if (!found) {
    throw new Refusal('not_found', {
      detail: 'There is no such review.',
      nextStep: 'Choose one from the list of completed reviews.',
    })
  }
  return {
    review: toReview(found.summary),
    rows: (JSON.parse(found.rows) as ReviewRow[]).map(completeStoredRow),
  }
}

function toReview(row: Omit<CompletedReview, 'completedAt'> & { completedAt: Date }): CompletedReview {
  return { ...row, completedAt: row.completedAt.toISOString() }
}
