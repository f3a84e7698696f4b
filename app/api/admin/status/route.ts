import { getAccess, requireRole, route } from '@/lib/server/access'
import { readStatus } from '@/lib/server/admin/status/status'

export const GET = route(async () => {
  await requireRole('viewer')
  return Response.json(await readStatus((await getAccess()).roles))
})
