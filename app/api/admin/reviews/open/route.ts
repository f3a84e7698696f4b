import { getAccess, requireRole, route } from '@/lib/server/access'
import { readOpenReview, startReview } from '@/lib/server/admin/review/reviews'

export const GET = route(async () => {
  await requireRole('auditor')
  return Response.json(await readOpenReview())
})

export const POST = route(async (request) => {
  await requireRole('auditor')
  const { review, isNew } = await startReview(request, await getAccess())
  return Response.json(review, { status: isNew ? 201 : 200 })
})
