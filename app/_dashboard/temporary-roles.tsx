import type { ReactNode } from 'react'
import type { Access } from '@/lib/server/access'
import { getDatabaseTime } from '@/lib/server/runtime/runtime'
import { Card } from '../_components/blocks'
import { RoleBadge } from '../_components/notice'
import { Table } from '../_components/table'
import { Time } from '../_components/time'
import { RefreshAfter } from './refresh-after'

/** Lists the person's grants that expire, with the time that is left. */
export function TemporaryRoles({ access }: { access: Access }): ReactNode {
  const { person, roles, areGrantsUnknown } = access
  const rows = person.grants.flatMap(({ id = '', role, expiresAt }) => {
    if (!expiresAt) return []
    const cells = [
      <>
        <RoleBadge role={role} /> {!roles.includes(role) && <small>Not usable now. “Roles” says why.</small>}
      </>,
      <>
        <Time at={expiresAt} isExact />
        <RefreshAfter delayMs={Date.parse(expiresAt) - +getDatabaseTime()} />
      </>,
    ]
    return { key: id, cells }
  })
  if (rows.length === 0 && !areGrantsUnknown) return null
  return (
    <Card title="Your temporary roles">
      <Table columns={['Role', 'Expires']} rows={rows} empty="They cannot be listed right now." />
    </Card>
  )
}
