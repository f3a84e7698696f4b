// Starting a review stores a copy of every row. Signing it off stores that very copy as a completed review, which
// is never changed. One review is open at a time.
import { randomUUID } from 'node:crypto'
import { desc, eq, sql, type SQL } from 'drizzle-orm'
import { displayNameOf } from '../iap/identity'
import { completeStoredRow } from '../policy/analysis/earlier-reviews'
import { countRows, toRows, type ReviewCopy, type ReviewRows } from '../policy/analysis/review-copy'
import type { ReviewRow } from '../policy/analysis/review-rows'
import { Refusal } from '../refusal'
import type { Db } from './db/driver'
import { afterCursor, toResultPage, UUID, type Paging, type ResultPage } from './db/paging'
import { sanitize, sanitizeJson, sanitizeKey } from './db/sanitize'
import { openReviews, reviews } from './db/schema'
import type { Actor, UnitOfWork, Write } from './db/unit-of-work'
import { confirmActorRole } from './grants/actor-role'
import { RefusedChange } from './model/refused-change'

export interface OpenReview {
  id: string
  startedBy: string
  startedAt: string
  /** The number of rows. */
  count: number
}

export interface CompletedReview {
  id: string
  completedBy: string
  completedAt: string
  /** When its rows were copied. */
  startedAt: string
  note: string | null
  /** The hash of the policy that was reviewed. */
  policy: string
  count: number
}

export interface NewCopy {
  copy: ReviewCopy
  policy: string
  /** When the app began to read the rows. Whatever happened later belongs to the next review. */
  readAt: Date
}

/** `isNew` is false if the call found its work done already. */
export interface Outcome<T> {
  review: T
  isNew: boolean
}

export interface ReviewRepository {
  /** Keeps the review that is open, unless its id is `replacedId`. */
  start: (newCopy: NewCopy, by: Actor, replacedId?: string) => Promise<Outcome<OpenReview>>
  getOpen: () => Promise<OpenReview | null>
  getOpenWithRows: () => Promise<{ review: OpenReview; rows: ReviewRows } | null>
  /** Signs off the open review with this id, or a copy that was made just now. */
  complete: (
    what: { openId: string } | NewCopy,
    note: string | null,
    by: Actor,
  ) => Promise<Outcome<CompletedReview>>
  /** Lists the completed reviews, newest first. */
  list: (paging: Paging) => Promise<ResultPage<CompletedReview>>
  /** Throws if there is no such completed review. */
  getWithRows: (id: string) => Promise<{ review: CompletedReview; rows: ReviewRows }>
}

interface Options {
  read: <T>(work: (db: Db) => Promise<T>) => Promise<T>
  write: Write
}

const toIsoTime = (time: string): string => new Date(time).toISOString()
const OPEN_COLUMNS = {
  id: openReviews.id,
  startedBy: openReviews.startedBy,
  startedAt: sql`to_json(${openReviews.startedAt})`.mapWith(toIsoTime),
  count: openReviews.count,
}
const COMPLETED_COLUMNS = {
  id: reviews.id,
  completedBy: reviews.completedBy,
  completedAt: sql`to_json(${reviews.completedAt})`.mapWith(toIsoTime),
  startedAt: sql`to_json(coalesce(${reviews.startedAt}, ${reviews.completedAt}))`.mapWith(toIsoTime),
  note: reviews.note,
  policy: reviews.policy,
  count: reviews.count,
}

export function createReviewRepository({ read, write }: Options): ReviewRepository {
  return {
    start: (newCopy, by, replacedId) =>
      write(by, (unit) => startReview(unit, newCopy, replacedId), ['reviews']),
    getOpen: async () => (await read((db) => db.select(OPEN_COLUMNS).from(openReviews).execute()))[0] ?? null,
    async getOpenWithRows() {
      const [found] = await read((db) =>
        db.select({ review: OPEN_COLUMNS, copy: openReviews.copy }).from(openReviews).execute(),
      )
      return found ? { review: found.review, rows: toRows(JSON.parse(found.copy) as ReviewCopy) } : null
    },
    complete: (what, note, by) =>
      write(by, (unit) => completeReview(unit, what, note), ['reviews', 'changes']),
    list: (paging) => read((db) => listReviews(db, paging)),
    getWithRows: (id) => read((db) => findReview(db, id)),
  }
}

async function startReview(
  unit: UnitOfWork,
  newCopy: NewCopy,
  replacedId?: string,
): Promise<Outcome<OpenReview>> {
  const { db, actor } = unit
  await confirmActorRole(unit, 'auditor', { attempted: 'start_review', target: 'access review' })
  const [open] = await db.select(OPEN_COLUMNS).from(openReviews)
  if (open && open.id !== replacedId) return { review: open, isNew: false }

  await db.delete(openReviews)
  const startedBy = sanitizeKey(displayNameOf(actor.identity))
  await db.execute(sql`insert into ${openReviews} (started_by, started_at, policy, count, copy, rows)
    select ${startedBy}, started_at, policy, count, copy, rows from ${selectCopy(newCopy)}`)
  const [review] = await db.select(OPEN_COLUMNS).from(openReviews)
  if (!review) throw new Error('The review was not stored.')
  unit.recordEvent('iap:review.started', 'access review', {
    reviewId: review.id,
    count: review.count,
    replacedId: open?.id ?? null,
  })
  return { review, isNew: true }
}

async function completeReview(
  unit: UnitOfWork,
  what: { openId: string } | NewCopy,
  note: string | null,
): Promise<Outcome<CompletedReview>> {
  const { db, actor, now } = unit
  const attempt = { attempted: 'complete_review', target: 'access review' } as const
  if (await confirmActorRole(unit, 'auditor', attempt)) {
    throw new RefusedChange(attempt, 'forbidden', {
      detail: 'Your auditor role is just-in-time, so you cannot sign off a review.',
      nextStep: 'An auditor whose role is not just-in-time must sign it off.',
    })
  }
  const signer = sanitizeKey(displayNameOf(actor.identity))
  const id = 'openId' in what ? what.openId : randomUUID()
  const findCompleted = async (): Promise<CompletedReview | undefined> =>
    (await db.select(COMPLETED_COLUMNS).from(reviews).where(eq(reviews.id, id)))[0]

  const earlier = await findCompleted()
  if (earlier?.completedBy === signer) return { review: earlier, isNew: false }
  if (earlier) {
    throw new Refusal('conflict', { detail: `${earlier.completedBy} has already signed off this review.` })
  }

  const source = 'openId' in what ? sql`${openReviews} where id = ${id}` : selectCopy(what)
  await db.execute(sql`insert into ${reviews} (id, completed_at, completed_by, note, started_at, policy, count, copy, rows)
    select ${id}, ${now.toISOString()}, ${signer}, ${sanitize(note)}, started_at, policy, count, copy, rows from ${source}`)
  await db.delete(openReviews).where(eq(openReviews.id, id))
  const review = await findCompleted()
  if (!review) {
    throw new Refusal('conflict', {
      detail: 'This review is no longer open, because somebody has started it again. It was not signed off.',
      nextStep: 'Reload the page, and read the review that is open now.',
    })
  }
  unit.recordEvent('iap:review.completed', 'access review', {
    reviewId: id,
    note: review.note,
    count: review.count,
  })
  return { review, isNew: true }
}

/** The flags that every earlier release can show. */
const EARLIER_FLAGS = [
  'stale',
  'no_longer_eligible',
  'unknown_role',
  'address_reused',
  'offboarded',
  'returned',
  'break_glass_active',
]

/**
 * Returns a table with one row, which has the copy and what goes with it. The database itself writes out `rows`,
 * which only an earlier release reads, because that text is many times as large as the copy.
 */
function selectCopy({ copy, policy, readAt }: NewCopy): SQL {
  return sql`(
    with given (copy) as (select ${sanitizeJson(JSON.stringify(copy))}::text),
    entitlements as materialized (
      select index - 1 as index, (value - 'whyPieces' - 'ways' - 'grants' - 'rule') || jsonb_build_object('flags',
        array(select flag from jsonb_array_elements_text(value -> 'flags') flag where flag = any(${sql.param(EARLIER_FLAGS)}::text[]))) as fields
      from given, jsonb_array_elements(copy::jsonb -> 'entitlements') with ordinality _ (value, index))
    select ${readAt.toISOString()}::timestamptz as started_at, ${policy}::text as policy, ${countRows(copy)}::integer as count, copy,
      (select '[' || coalesce(string_agg(((holder - 'rows') || fields)::text, ','), '') || ']'
        from jsonb_array_elements(copy::jsonb -> 'holders') holder, jsonb_array_elements(holder -> 'rows') entry
        join entitlements on index = (entry ->> 0)::integer) as rows
    from given) new_copy`
}

async function listReviews(db: Db, { cursor, limit }: Paging): Promise<ResultPage<CompletedReview>> {
  const rows = await db
    .select(COMPLETED_COLUMNS)
    .from(reviews)
    .where(afterCursor(cursor, reviews.completedAt, reviews.id, UUID))
    .orderBy(desc(reviews.completedAt), desc(reviews.id))
    .limit(limit + 1)
  return toResultPage(rows, limit, (row) => [new Date(row.completedAt), row.id])
}

async function findReview(db: Db, id: string): Promise<{ review: CompletedReview; rows: ReviewRows }> {
  const [found] = await db
    .select({ review: COMPLETED_COLUMNS, json: sql<string>`coalesce(${reviews.copy}, ${reviews.rows})` })
    .from(reviews)
    .where(UUID.test(id) ? eq(reviews.id, id) : sql`false`)
  if (!found) {
    throw new Refusal('not_found', {
      detail: 'There is no such review.',
      nextStep: 'Choose one from the list of completed reviews.',
    })
  }
  const stored = JSON.parse(found.json) as ReviewCopy | ReviewRow[]
  const rows = Array.isArray(stored) ? stored.map(completeStoredRow) : toRows(stored)
  const { review } = found
  return {
    review,
    rows: { length: rows.length, [Symbol.iterator]: () => flagSigner(rows, review.completedBy) },
  }
}

function* flagSigner(rows: ReviewRows, signer: string): Generator<ReviewRow> {
  for (const row of rows) yield row.person === signer ? { ...row, flags: [...row.flags, 'signer'] } : row
}
