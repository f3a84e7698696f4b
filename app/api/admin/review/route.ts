import { requireRole, route } from '@/lib/server/access'
import { exportReview } from '@/lib/server/admin/review/export'

export const GET = route(async (request) => {
  const auditor = await requireRole('auditor')
  return exportReview(request, auditor)
})
