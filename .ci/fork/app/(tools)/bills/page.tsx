import { orders } from '@/lib/orders'
import { ROLES } from '@/lib/roles'
import { requireAnyRole } from '@/lib/server/access'

export const metadata = { title: 'Bills' }

export default async function BillsPage() {
  await requireAnyRole([ROLES.support, ROLES.billing])
  const { rows } = await orders.query<{ total: number }>('select 40 + 2 as total')
  return <h1 className="text-2xl">Bills: {rows[0]?.total}</h1>
}
