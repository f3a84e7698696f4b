import { desc, or, sql } from 'drizzle-orm'
import type { Metadata } from 'next'
import Form from 'next/form'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { Card, PageHeader, Row } from '@/app/_components/blocks'
import { Table } from '@/app/_components/table'
import { requireRole } from '@/lib/server/access'
import { database } from '@/lib/server/database'
import { amountOf } from './money'
import { Refunded } from './refunded'
import { orders } from './tables'

export const metadata: Metadata = { title: 'Refunds' }

const SHOWN = 50

export default async function RefundsPage({
  searchParams,
}: {
  searchParams: Promise<{ q?: string | string[] }>
}): Promise<ReactNode> {
  await requireRole('viewer')
  const q = String((await searchParams).q ?? '')
    .replaceAll('\0', '')
    .trim()
  const matches = [orders.id, orders.customer].map((column) => sql`strpos(lower(${column}), lower(${q})) > 0`)
  const found = await database((db) =>
    db
      .select()
      .from(orders)
      .where(or(...matches))
      .orderBy(desc(orders.id))
      .limit(SHOWN + 1),
  )

  const rows = found.slice(0, SHOWN).map((order) => ({
    key: order.id,
    cells: [
      <Link key="id" href={`/refunds/${order.id}`} prefetch={false} translate="no">
        {order.id}
      </Link>,
      order.customer,
      amountOf(order.totalCents),
      <Refunded key="refunded" {...order} />,
    ],
  }))
  const search = (
    <Form action="/refunds" prefetch={false}>
      <Row>
        <input
          type="search"
          name="q"
          defaultValue={q}
          aria-label="Order or customer"
          placeholder="Order or customer"
        />
        <button>Search</button>
      </Row>
    </Form>
  )
  return (
    <>
      <PageHeader title="Refunds">Find an order, and refund all or a part of it.</PageHeader>
      <Card title="Orders" action={search}>
        <Table
          columns={['Order', 'Customer', 'Total', 'Refunded']}
          rows={rows}
          empty={
            q ? 'No order matches.' : 'There are no orders yet. Somebody in support can import orders.csv.'
          }
        />
        {found.length > SHOWN && <small>There are more. Search to narrow them down.</small>}
      </Card>
    </>
  )
}
