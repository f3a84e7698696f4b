import { requireRole, route } from '@/lib/server/access'
import { compareReviews } from '@/lib/server/admin/review/reviews'

export const GET = route(async (request) => {
  await requireRole('auditor')
  return Response.json(await compareReviews(request))
})
