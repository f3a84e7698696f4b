import * as z from 'zod'
import { requireRole, route } from '@/lib/server/access'
import { readPerson } from '@/lib/server/admin/people/people'
import { parseQuery } from '@/lib/server/admin/shared/parse-input'

const querySchema = z.strictObject({ name: z.string('Enter an email or an account ID.').trim() })

export const GET = route(async (request) => {
  await requireRole('admin')
  return Response.json(await readPerson(parseQuery(request, querySchema).name))
})
