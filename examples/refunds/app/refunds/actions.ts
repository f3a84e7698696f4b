'use server'

import { and, eq, inArray, sql } from 'drizzle-orm'
import { invalidRequest, Refusal } from '@/lib/refusal'
import { requireRole } from '@/lib/server/access'
import { audit } from '@/lib/server/audit'
import { database } from '@/lib/server/database'
import { amountOf, centsOf } from './money'
import { readOrders } from './read-orders'
import { orders } from './tables'

type Result = string | { errors: Partial<Record<string, string>> }

export async function refund(form: FormData): Promise<Result> {
  await requireRole('support')
  const [id, reason, cents] = [textIn(form, 'id'), textIn(form, 'reason'), centsOf(textIn(form, 'amount'))]
  if (!cents) return { errors: { amount: 'Give an amount, such as 12.50.' } }
  if (reason === '' || reason.length > 200) {
    return { errors: { reason: 'Say why, in at most 200 characters.' } }
  }

  return database(async (db) => {
    // One statement checks and changes, so two refunds at once cannot both take the rest.
    const changed = await db
      .update(orders)
      .set({ refundedCents: sql`${orders.refundedCents} + ${cents}` })
      .where(and(eq(orders.id, id), sql`${orders.totalCents} - ${orders.refundedCents} >= ${cents}`))
      .returning()
    if (changed.length === 0) return { errors: { amount: 'That is more than is left of this order.' } }
    await audit('refund.issued', { target: `order ${id}`, detail: { amount: amountOf(cents), reason } })
    return `Refunded ${amountOf(cents)}.`
  })
}

export async function editOrder(form: FormData): Promise<Result> {
  await requireRole('support')
  const [id, customer, totalCents] = [
    textIn(form, 'id'),
    textIn(form, 'customer'),
    centsOf(textIn(form, 'total')),
  ]
  const errors = {
    customer:
      customer === '' || customer.length > 200 ? 'Name the customer, in at most 200 characters.' : undefined,
    total: totalCents ? undefined : 'Give an amount, such as 12.50.',
  }
  if (errors.customer || !totalCents) return { errors }

  return database(async (db) => {
    // The lock keeps a refund from arriving between the check and the change.
    const [order] = await db.select().from(orders).where(eq(orders.id, id)).for('update')
    if (!order) throw new Refusal('conflict', { detail: 'Somebody has deleted this order.' })
    if (totalCents < order.refundedCents) {
      return { errors: { total: `${amountOf(order.refundedCents)} has been refunded already.` } }
    }
    await db.update(orders).set({ customer, totalCents }).where(eq(orders.id, id))
    await audit('order.edited', { target: `order ${id}`, detail: { customer, total: amountOf(totalCents) } })
    return `Saved order ${id}.`
  })
}

export async function deleteOrders(form: FormData): Promise<string> {
  await requireRole('support')
  const ids = form.getAll('ids').map(String)
  return database(async (db) => {
    const deleted = await db.delete(orders).where(inArray(orders.id, ids)).returning()
    const refunded = deleted.find(({ refundedCents }) => refundedCents > 0)
    // Throwing rolls the transaction back.
    if (refunded) {
      throw new Refusal('conflict', {
        detail: `Order ${refunded.id} has a refund.`,
        nextStep: 'Leave it out.',
      })
    }
    for (const { id, customer } of deleted) {
      await audit('order.deleted', { target: `order ${id}`, detail: { customer } })
    }
    return `Deleted ${deleted.length} ${deleted.length === 1 ? 'order' : 'orders'}.`
  })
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
