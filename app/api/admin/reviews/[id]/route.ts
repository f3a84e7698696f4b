import { requireRole, route } from '@/lib/server/access'
import { exportStoredReview } from '@/lib/server/admin/review/export'

export const GET = route(async (request, { params }: { params: Promise<{ id: string }> }) => {
  const auditor = await requireRole('auditor')
  return exportStoredReview(request, auditor, (await params).id)
})
