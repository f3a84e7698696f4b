import { getIdentity, route } from '@/lib/server/access'
import { withdraw } from '@/lib/server/admin/requests'

export const POST = route(async (_, { params }: { params: Promise<{ id: string }> }) => {
  const identity = await getIdentity()
  return Response.json(await withdraw((await params).id, identity))
})
