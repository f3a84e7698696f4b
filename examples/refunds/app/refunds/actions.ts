'use server'

import { and, eq, sql } from 'drizzle-orm'
import { refresh } from 'next/cache'
import { invalidRequest, Refusal } from '@/lib/refusal'
import { requireRole } from '@/lib/server/access'
import { audit } from '@/lib/server/audit'
import { database } from '@/lib/server/database'
import { amountOf, centsOf } from './money'
import { readOrders } from './read-orders'
import { orders } from './tables'

export async function refund(form: FormData): Promise<string> {
  await requireRole('support')
  const [id, reason, cents] = [textIn(form, 'id'), textIn(form, 'reason'), centsOf(textIn(form, 'amount'))]
  if (!cents) throw invalidRequest({ amount: 'Give an amount, such as 12.50.' })
  if (reason === '' || reason.length > 200) {
    throw invalidRequest({ reason: 'Say why, in at most 200 characters.' })
  }

  await database(async (db) => {
    // One statement checks and changes, so two refunds at once cannot both take the rest.
    const changed = await db
      .update(orders)
      .set({ refundedCents: sql`${orders.refundedCents} + ${cents}` })
      .where(and(eq(orders.id, id), sql`${orders.totalCents} - ${orders.refundedCents} >= ${cents}`))
      .returning()
    if (changed.length === 0) {
      throw new Refusal('conflict', {
        detail: 'That is more than is left of this order.',
        nextStep: 'Give a smaller amount.',
      })
    }
    await audit('refund.issued', { target: `order ${id}`, detail: { amount: amountOf(cents), reason } })
  })
  refresh()
  return `Refunded ${amountOf(cents)}.`
}

export async function importOrders(form: FormData): Promise<string> {
  await requireRole('support')
  const file = form.get('file')
  if (!(file instanceof File) || file.size === 0) throw invalidRequest({ file: 'Choose a CSV file.' })
  const rows = readOrders(new Uint8Array(await file.arrayBuffer()))

  const added = await database(async (db) => {
    let count = 0
    for (let start = 0; start < rows.length; start += 1000) {
      const part = rows.slice(start, start + 1000)
      count += (await db.insert(orders).values(part).onConflictDoNothing().returning({ id: orders.id }))
        .length
    }
    await audit('orders.imported', {
      target: file.name || 'a file',
      detail: { added: count, known: rows.length - count },
    })
    return count
  })
  return `Added ${added} of ${rows.length}. Orders that were known already stay as they were.`
}

function textIn(form: FormData, name: string): string {
  const value = form.get(name)
  return typeof value === 'string' ? value.replaceAll('\0', '').trim() : ''
}
