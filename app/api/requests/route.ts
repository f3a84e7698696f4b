import { getAccess, route } from '@/lib/server/access'
import { requestRole, listRequests } from '@/lib/server/admin/requests/access-requests'

export const GET = route(async (request) => {
  const access = await getAccess()
  return Response.json(await listRequests(request, access))
})

export const POST = route(async (request) => {
  const access = await getAccess()
  return Response.json(await requestRole(request, access), { status: 201 })
})
