import { getAccess, route } from '@/lib/server/access'
import { countOwnRequests } from '@/lib/server/admin/requests/access-requests'
import { countApprovalQueue } from '@/lib/server/admin/requests/approval-queue'

export const GET = route(async (request) => {
  const access = await getAccess()
  const isOwn = new URL(request.url).searchParams.get('view') === 'mine'
  return Response.json(isOwn ? await countOwnRequests(access) : { count: await countApprovalQueue(access) })
})
