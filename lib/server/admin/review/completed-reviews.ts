import * as z from 'zod'
import { diffReviews, hashReview, type ReviewChanges } from '../../../policy/analysis/review-changes'
import type { ReviewRow } from '../../../policy/analysis/review-rows'
import { Refusal } from '../../../refusal'
import type { CompletedReview } from '../../../store/completed-reviews'
import type { EffectiveAccess } from '../../authz/effective-access'
import { getRuntime, getStore } from '../../runtime/runtime'
import { makeChange } from '../shared/make-change'
import { optionalTextSchema, parseBody, parseQuery } from '../shared/parse-input'
import { readReview } from './access-review'

/** Today's access, and how it differs from a completed review. */
export interface CurrentReview extends ReviewChanges {
  rows: ReviewRow[]
  /** A signer sends this back, so that they sign what they saw. */
  version: string
  /** The review that it is compared with. If there is none, no row counts as added or removed. */
  since: CompletedReview | null
}

/** A broad rule names no person, so its entry also has `why`. */
type ChangeEntry = Pick<ReviewRow, 'person' | 'subject' | 'role' | 'standing'> & { why?: string }

export interface CurrentReviewResponse {
  version: string
  count: number
  added: ChangeEntry[]
  removed: ChangeEntry[]
}

const VERSION_ERROR = 'Send the version from /api/admin/reviews/current.'
const completionSchema = z.strictObject({
  version: z.string(VERSION_ERROR).min(1, VERSION_ERROR),
  note: optionalTextSchema,
})

/** Compares with the review that has the id `sinceId`, or else with the latest one. */
export async function readCurrentReview(sinceId?: string): Promise<CurrentReview> {
  const { policyHash, store } = getRuntime()
  const earlierId = sinceId ?? (await store?.reviews.list({ limit: 1 }))?.items[0]?.id
  const earlier = earlierId === undefined ? null : await getStore().reviews.getWithRows(earlierId)
  const rows = await readReview()
  const changes = earlier ? diffReviews(earlier.rows, rows) : { added: [], removed: [] }
  return { rows, version: hashReview(policyHash, rows), since: earlier?.review ?? null, ...changes }
}

export async function summarizeCurrentReview(request: Request): Promise<CurrentReviewResponse> {
  const { since } = parseQuery(request, z.object({ since: z.string().optional() }))
  const { version, rows, added, removed } = await readCurrentReview(since)
  return { version, count: rows.length, added: added.map(toChangeEntry), removed: removed.map(toChangeEntry) }
}

export async function completeReview(request: Request, access: EffectiveAccess): Promise<CompletedReview> {
  const { policyHash } = getRuntime()
  const store = getStore()
  const { version, note } = await parseBody(request, completionSchema)

  const readAt = new Date(store.clock.now())
  const rows = await readReview()
  if (hashReview(policyHash, rows) !== version) {
    throw new Refusal('conflict', {
      detail: 'Access has changed since you opened this review, so it was not signed off.',
      nextStep: 'Reload the review, read what has changed, and then sign it off.',
    })
  }
  return makeChange(access, (by) => store.reviews.complete({ rows, readAt, note, policy: policyHash }, by))
}

function toChangeEntry({ person, subject, role, standing, why }: ReviewRow): ChangeEntry {
  return { person, subject, role, standing, ...(standing === 'open_rule' && { why }) }
}
