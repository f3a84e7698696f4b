import { eq } from 'drizzle-orm'
import type { Metadata } from 'next'
import { notFound } from 'next/navigation'
import type { ReactNode } from 'react'
import { Card, Columns, Facts, PageHeader } from '@/app/_components/blocks'
import { PersonLink } from '@/app/_components/person-link'
import { Table } from '@/app/_components/table'
import { Time } from '@/app/_components/time'
import { requireRole } from '@/lib/server/access'
import { historyOf } from '@/lib/server/audit'
import { database } from '@/lib/server/database'
import { amountOf } from '../money'
import { Refunded } from '../refunded'
import { orders } from '../tables'
import { RefundForm } from './refund-form'

export const metadata: Metadata = { title: 'Order' }

export default async function OrderPage({ params }: { params: Promise<{ id: string }> }): Promise<ReactNode> {
  await requireRole('viewer')
  const { id } = await params
  const [order] = await database((db) => db.select().from(orders).where(eq(orders.id, id)))
  if (!order) notFound()

  const refunds = (await historyOf(`order ${id}`)).filter(({ action }) => action === 'refund.issued')
  const history = refunds.map(({ id, at, actor, detail }) => ({
    key: id,
    cells: [
      <Time key="at" at={at} isExact />,
      <PersonLink key="by" name={actor} />,
      detail.amount,
      detail.reason,
    ],
  }))
  return (
    <>
      <PageHeader title={`Order ${id}`}>{order.customer}</PageHeader>
      <Columns>
        <Card title="Payment">
          <Facts
            items={[
              ['Total', amountOf(order.totalCents)],
              ['Refunded', <Refunded key="refunded" {...order} />],
              ['Left', amountOf(order.totalCents - order.refundedCents)],
            ]}
          />
        </Card>
        <Card title="Refund">
          <RefundForm id={id} />
        </Card>
      </Columns>
      <Card title="History">
        <Table
          columns={['When', 'Who', 'Amount', 'Reason']}
          rows={history}
          empty="Nothing has been refunded."
        />
      </Card>
    </>
  )
}
