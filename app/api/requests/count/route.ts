import { getAccess, route } from '@/lib/server/access'
import { countApprovalQueue } from '@/lib/server/admin/requests/approval-queue'

export const GET = route(async () => {
  const access = await getAccess()
  return Response.json({ count: await countApprovalQueue(access) })
})
