import { getAccess, requireRole, route } from '@/lib/server/access'
import { readStatus } from '@/lib/server/admin/status/status'
import { getRuntime } from '@/lib/server/runtime/runtime'

export const POST = route(async () => {
  const caller = await requireRole('viewer')
  await getRuntime().checkDependencies(caller)
  return Response.json(await readStatus((await getAccess()).roles))
})
