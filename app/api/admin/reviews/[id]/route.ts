import { requireRole, route } from '@/lib/server/access'
import { exportCompletedReview } from '@/lib/server/admin/review/access-review'

export const GET = route(async (request, { params }: { params: Promise<{ id: string }> }) => {
  const auditor = await requireRole('auditor')
  return exportCompletedReview(request, auditor, (await params).id)
})
