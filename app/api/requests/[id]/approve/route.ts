import { getAccess, route } from '@/lib/server/access'
import { decideOnRequest } from '@/lib/server/admin/requests/access-requests'

export const POST = route(async (request, { params }: { params: Promise<{ id: string }> }) => {
  const access = await getAccess()
  return Response.json(await decideOnRequest((await params).id, 'approved', request, access))
})
