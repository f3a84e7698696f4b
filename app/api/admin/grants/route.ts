import * as z from 'zod'
import { getAccess, requireRole, route } from '@/lib/server/access'
import { grantRole } from '@/lib/server/admin/people/grants'
import { findNamesField, peopleInGrants } from '@/lib/server/admin/shared/display-names'
import { pagingFields, parseQuery } from '@/lib/server/admin/shared/parse-input'
import { getStore } from '@/lib/server/runtime/runtime'

const querySchema = z.object(pagingFields)

export const GET = route(async (request) => {
  await requireRole('admin')
  const { items, next } = await getStore().listGrants(parseQuery(request, querySchema))
  return Response.json({ grants: items, next, ...(await findNamesField(peopleInGrants(items))) })
})

export const POST = route(async (request) => {
  await requireRole('admin')
  return Response.json(await grantRole(request, await getAccess()), { status: 201 })
})
