import { asc, desc, or, sql } from 'drizzle-orm'
import type { Metadata } from 'next'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { Card, PageHeader } from '@/app/_components/blocks'
import { DataTable } from '@/app/_components/data-table'
import { getAccess, requireRole } from '@/lib/server/access'
import { database } from '@/lib/server/database'
import { readList } from '@/lib/server/list'
import { amountOf } from './money'
import { DeleteSelectedOrders, OrderActions } from './order-dialogs'
import { Refunded } from './refunded'
import { orders } from './tables'

export const metadata: Metadata = { title: 'Refunds' }

const COLUMNS = [
  { label: 'Order', sort: 'id' },
  { label: 'Customer', sort: 'customer' },
  { label: 'Total', sort: 'totalCents' },
  'Refunded',
] as const

interface Props {
  searchParams: Promise<Record<string, string | string[]>>
}

export default async function RefundsPage({ searchParams }: Props): Promise<ReactNode> {
  await requireRole('viewer')
  // This only hides the buttons. Each action checks the role itself.
  const mayChange = (await getAccess()).roles.includes('support')
  const list = readList(await searchParams, { sort: ['id', 'customer', 'totalCents'] })
  const matches = or(
    ...[orders.id, orders.customer].map((column) => sql`strpos(lower(${column}), lower(${list.search})) > 0`),
  )
  const { found, total } = await database(async (db) => ({
    total: await db.$count(orders, matches),
    found: await db
      .select()
      .from(orders)
      .where(matches)
      .orderBy((list.isDescending ? desc : asc)(orders[list.sort]), orders.id)
      .offset(list.offset)
      .limit(list.limit),
  }))

  const rows = found.map((order) => ({
    key: order.id,
    cells: [
      <Link key="id" href={`/refunds/${order.id}`} prefetch={false} translate="no">
        {order.id}
      </Link>,
      order.customer,
      amountOf(order.totalCents),
      <Refunded key="refunded" {...order} />,
      ...(mayChange ? [<OrderActions key="actions" {...order} />] : []),
    ],
  }))
  return (
    <>
      <PageHeader title="Refunds">Find an order, and refund all or a part of it.</PageHeader>
      <Card title="Orders">
        <DataTable
          list={list}
          total={total}
          columns={mayChange ? [...COLUMNS, 'Actions'] : COLUMNS}
          rows={rows}
          empty="There are no orders yet. Somebody in support can import orders.csv."
          select={mayChange ? { name: 'ids', actions: <DeleteSelectedOrders /> } : undefined}
          hasActions={mayChange}
        />
      </Card>
    </>
  )
}
