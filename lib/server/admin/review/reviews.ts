// What the review API does: start a review, compare reviews, and sign one off.
import * as z from 'zod'
import { hashReview } from '../../../policy/analysis/review-changes'
import { toRows, type ReviewRows } from '../../../policy/analysis/review-copy'
import type { ReviewRow } from '../../../policy/analysis/review-rows'
import { invalidRequest, Refusal } from '../../../refusal'
import type { CompletedReview, NewCopy, OpenReview, Outcome } from '../../../store/reviews'
import type { EffectiveAccess } from '../../authz/effective-access'
import { getRuntime, getStore } from '../../runtime/runtime'
import { idSchema } from '../audit/audit-query'
import { makeChange } from '../shared/make-change'
import { optionalTextSchema, parseBody, parseQuery } from '../shared/parse-input'
import { compareRows, NO_CHANGES, type Comparison, type RemovedRow } from './compare'
import { copyCurrentRows, oneAtATime } from './copy-rows'

/** A broad rule names no person, so its entry also has `why`. */
type Entry = Pick<ReviewRow, 'person' | 'subject' | 'role' | 'standing'> & { why?: string }

interface ChangesResponse {
  added: Entry[]
  removed: (Entry & Pick<RemovedRow, 'cause'>)[]
  changed: (Entry & { widens: boolean; message: string })[]
}

const VERSION_ERROR =
  'Send the id of the open review as openId, or the version from /api/admin/reviews/current.'
const completionSchema = z.strictObject({
  openId: idSchema.optional(),
  version: z.string(VERSION_ERROR).min(1, VERSION_ERROR).optional(),
  note: optionalTextSchema,
})
const startSchema = z.strictObject({ restart: z.boolean('Use true or false.').optional() })
const comparisonSchema = z.object({ since: z.string().optional(), until: z.string().optional() })

export async function readCurrentRows(): Promise<ReviewRows> {
  return toRows((await copyCurrentRows()).copy)
}

/** Returns the completed review with this id, or else the latest one, if there is any. */
export async function readEarlierReview(
  id?: string,
): Promise<{ review: CompletedReview; rows: ReviewRows } | null> {
  const earlierId = id ?? (await getRuntime().store?.reviews.list({ limit: 1 }))?.items[0]?.id
  return earlierId === undefined ? null : getStore().reviews.getWithRows(earlierId)
}

export function compareReviews(
  request: Request,
): Promise<ChangesResponse & { version: string; count: number }> {
  const { since, until } = parseQuery(request, comparisonSchema)
  if (until && !since) throw invalidRequest({ since: 'Name the earlier of the two reviews too.' })
  return oneAtATime(async () => {
    const earlier = await readEarlierReview(since)
    const later = until ? await getStore().reviews.getWithRows(until) : null
    const rows = later?.rows ?? (await readCurrentRows())
    const changes = earlier ? await compareRows(earlier.rows, rows, later?.review.startedAt) : NO_CHANGES
    const version = await hashReview(later?.review.policy ?? getRuntime().policyHash, rows)
    return { version, count: rows.length, ...toChangesResponse(changes) }
  })
}

export async function startReview(request: Request, access: EffectiveAccess): Promise<Outcome<OpenReview>> {
  const { reviews } = getStore()
  const { restart } = await parseBody(request, startSchema)
  const open = await reviews.getOpen()
  if (open && !restart) return { review: open, isNew: false }
  return oneAtATime(async () => {
    const newCopy = await copyCurrentRows()
    return makeChange(access, (by) => reviews.start(newCopy, by, open?.id))
  })
}

export function readOpenReview(): Promise<OpenReview & ChangesResponse> {
  return oneAtATime(async () => {
    const open = await getStore().reviews.getOpenWithRows()
    if (!open) throw new Refusal('not_found', { detail: 'No review is open.', nextStep: 'Start one.' })
    return { ...open.review, ...toChangesResponse(await compareRows(open.rows, await readCurrentRows())) }
  })
}

export async function completeReview(
  request: Request,
  access: EffectiveAccess,
): Promise<Outcome<CompletedReview>> {
  const { reviews } = getStore()
  const { openId, version, note } = await parseBody(request, completionSchema)
  const complete = (what: { openId: string } | NewCopy): Promise<Outcome<CompletedReview>> =>
    makeChange(access, (by) => reviews.complete(what, note, by))
  if (openId && !version) return complete({ openId })
  if (openId || !version) throw invalidRequest({ version: VERSION_ERROR })

  return oneAtATime(async () => {
    const newCopy = await copyCurrentRows()
    if ((await hashReview(newCopy.policy, toRows(newCopy.copy))) === version) return complete(newCopy)
    throw new Refusal('conflict', {
      detail: 'Access has changed since you read this version, so it was not signed off.',
      nextStep: 'Start a review instead. Its copy can be signed off whatever changes meanwhile.',
    })
  })
}

function toChangesResponse({ added, removed, changed }: Comparison): ChangesResponse {
  return {
    added: added.map(toEntry),
    removed: removed.map((row) => ({ ...toEntry(row), cause: row.cause })),
    changed: changed.map(({ row, widens, message }) => ({ ...toEntry(row), widens, message })),
  }
}

function toEntry({ person, subject, role, standing, why }: ReviewRow): Entry {
  return { person, subject, role, standing, ...(standing === 'open_rule' && { why }) }
}
