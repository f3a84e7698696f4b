import { getAccess, requireRole, route } from '@/lib/server/access'
import { previewRevocation, revokeWithReason } from '@/lib/server/admin/people/grants'

export const GET = route(async (_, { params }: { params: Promise<{ id: string }> }) => {
  await requireRole('admin')
  return Response.json(await previewRevocation((await params).id))
})

export const POST = route(async (request, { params }: { params: Promise<{ id: string }> }) => {
  await requireRole('admin')
  const warnings = await revokeWithReason((await params).id, request, await getAccess())
  if (new URL(request.url).searchParams.has('warnings')) return Response.json(warnings)
  return new Response(null, { status: 204 })
})
