import { sql } from 'drizzle-orm'
import { check, integer, pgTable, text } from 'drizzle-orm/pg-core'

export const orders = pgTable(
  'orders',
  {
    id: text('id').primaryKey(),
    customer: text('customer').notNull(),
    totalCents: integer('total_cents').notNull(),
    refundedCents: integer('refunded_cents').notNull().default(0),
  },
  ({ totalCents, refundedCents }) => [
    check('orders_refund_fits', sql`${refundedCents} between 0 and ${totalCents}`),
  ],
)

export type Order = typeof orders.$inferSelect
