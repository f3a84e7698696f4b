import { requireRole, route } from '@/lib/server/access'
import { summarizeCurrentReview } from '@/lib/server/admin/review/completed-reviews'

export const GET = route(async (request) => {
  await requireRole('auditor')
  return Response.json(await summarizeCurrentReview(request))
})
