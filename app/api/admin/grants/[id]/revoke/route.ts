import { getAccess, requireRole, route } from '@/lib/server/access'
import { previewRevocation, revokeWithReason } from '@/lib/server/admin/people/grants'

export const GET = route(async (_, { params }: { params: Promise<{ id: string }> }) => {
  await requireRole('admin')
  return Response.json(await previewRevocation((await params).id))
})

export const POST = route(async (request, { params }: { params: Promise<{ id: string }> }) => {
  await requireRole('admin')
  await revokeWithReason((await params).id, request, await getAccess())
  return new Response(null, { status: 204 })
})
