import { getAccess, requireRole, route } from '@/lib/server/access'
import { revokeGrant } from '@/lib/server/admin/people/grants'

export const DELETE = route(async (_, { params }: { params: Promise<{ id: string }> }) => {
  await requireRole('admin')
  await revokeGrant((await params).id, await getAccess())
  return new Response(null, { status: 204 })
})
