import { requireRole, route } from '@/lib/server/access'
import { previewPolicy } from '@/lib/server/admin/policy/policy-preview'

export const POST = route(async (request) => {
  await requireRole('auditor')
  return Response.json(await previewPolicy(request))
})
