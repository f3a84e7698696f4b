'use server'

import { sql } from 'drizzle-orm'
import * as z from 'zod'
import { supportAction } from '@/lib/auth'
import { audit } from '@/lib/server/audit'
import { database } from '@/lib/server/database'

export const openTicket = supportAction
  .inputSchema(z.object({ title: z.string() }))
  .action(async ({ parsedInput: { title }, ctx }) => {
    await database(async (db) => {
      await db.execute(sql`insert into tickets (title) values (${title})`)
      await audit('ticket.opened', { target: title })
    })
    return `Opened by ${ctx.email}.`
  })
