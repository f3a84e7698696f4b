import { z } from 'zod'
import { requireRole, route } from '@/lib/server/access'
import { readGrantRequest } from '@/lib/server/admin/grant-input'
import { paging, readQuery } from '@/lib/server/admin/input'
import { getStore } from '@/lib/server/process/runtime'

const query = z.object(paging)

export const GET = route(async (request) => {
  await requireRole('admin')
  const { items, next } = await getStore().listGrants(readQuery(request, query))
  return Response.json({ grants: items, next })
})

export const POST = route(async (request) => {
  const admin = await requireRole('admin')
  const grant = await getStore().grant(await readGrantRequest(request), admin)
  return Response.json(grant, { status: 201 })
})
