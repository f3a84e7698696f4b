import { requireRole, route } from '@/lib/server/access'
import { testPolicy } from '@/lib/server/admin/policy/policy-tester'

export const POST = route(async (request) => {
  await requireRole('auditor')
  return Response.json(await testPolicy(request))
})
