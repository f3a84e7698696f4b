import * as z from 'zod'
import { getAccess, requireRole, route } from '@/lib/server/access'
import { completeReview } from '@/lib/server/admin/review/reviews'
import { pagingFields, parseQuery } from '@/lib/server/admin/shared/parse-input'
import { getStore } from '@/lib/server/runtime/runtime'

const querySchema = z.object(pagingFields)

export const GET = route(async (request) => {
  await requireRole('auditor')
  const { items, next } = await getStore().reviews.list(parseQuery(request, querySchema))
  return Response.json({ reviews: items, next })
})

export const POST = route(async (request) => {
  await requireRole('auditor')
  const { review, isNew } = await completeReview(request, await getAccess())
  return Response.json(review, { status: isNew ? 201 : 200 })
})
