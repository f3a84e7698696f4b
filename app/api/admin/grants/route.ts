import { getAccess, requireRole, route } from '@/lib/server/access'
import { grantRole, listGrants } from '@/lib/server/admin/people/grants'

export const GET = route(async (request) => {
  await requireRole('admin')
  return Response.json(await listGrants(request))
})

export const POST = route(async (request) => {
  await requireRole('admin')
  return Response.json(await grantRole(request, await getAccess()), { status: 201 })
})
