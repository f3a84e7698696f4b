import { getAccess, route } from '@/lib/server/access'
import { readRequest } from '@/lib/server/admin/requests/access-requests'

export const GET = route(async (_, { params }: { params: Promise<{ id: string }> }) => {
  const access = await getAccess()
  return Response.json(await readRequest((await params).id, access))
})
