import { requireRole, route } from '@/lib/server/access'
import { exportHoldings } from '@/lib/server/admin/review'
import { csvHeaders } from '@/lib/store/trail/csv'

export const GET = route(async () => {
  const auditor = await requireRole('auditor')
  return new Response(await exportHoldings(auditor), { headers: csvHeaders('access-review.csv') })
})
