import { getAccess, route } from '@/lib/server/access'
import { previewWithdrawal, withdrawOwnRequest } from '@/lib/server/admin/requests/access-requests'

export const GET = route(async (_, { params }: { params: Promise<{ id: string }> }) => {
  const access = await getAccess()
  return Response.json(await previewWithdrawal((await params).id, access))
})

export const POST = route(async (request, { params }: { params: Promise<{ id: string }> }) => {
  const access = await getAccess()
  return Response.json(await withdrawOwnRequest((await params).id, request, access))
})
