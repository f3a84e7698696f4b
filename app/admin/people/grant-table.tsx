import { useState, type ReactNode } from 'react'
import type { Grant } from '@/lib/store/grants/grants'
import { Badge, RoleBadge } from '../../_components/notice'
import { PersonLink } from '../../_components/person-link'
import { Table } from '../../_components/table'
import { Time } from '../../_components/time'
import { RevokeDialog } from './revoke-dialog'

const isInForce = ({ revokedAt, expiresAt }: Grant): boolean =>
  revokedAt === null && !(Date.parse(expiresAt ?? '') <= Date.now())

export function GrantTable({ grants, empty }: { grants: readonly Grant[]; empty: string }): ReactNode {
  const [revoking, setRevoking] = useState<Grant | null>(null)

  function cellsOf(grant: Grant): ReactNode[] {
    const { email, subject, holder, role, reason, grantedBy, createdAt, expiresAt, revokedAt, isBorrowed } =
      grant
    const end = revokedAt ?? expiresAt
    return [
      <PersonLink key="holder" name={email ?? subject ?? ''} label={holder} />,
      <>
        <RoleBadge role={role} tone={isInForce(grant) ? 'good' : 'plain'} />{' '}
        {isBorrowed && <Badge>Borrowed</Badge>}
      </>,
      reason,
      <>
        <PersonLink name={grantedBy} />{' '}
        <small>
          <Time at={createdAt} />
        </small>
      </>,
      end ? <Time key="end" at={end} /> : 'Never',
      isInForce(grant) ? (
        <button
          key="revoke"
          type="button"
          aria-label={`Revoke ${role} from ${holder}`}
          onClick={() => setRevoking(grant)}
        >
          Revoke
        </button>
      ) : (
        <small key="ended">{revokedAt ? 'Revoked' : 'Expired'}</small>
      ),
    ]
  }

  return (
    <>
      <Table
        columns={['Holder', 'Role', 'Reason', 'Granted by', 'Ends', 'Action']}
        rows={grants.map((grant) => ({ key: grant.id, cells: cellsOf(grant) }))}
        empty={empty}
      />
      {revoking && <RevokeDialog grant={revoking} onClose={() => setRevoking(null)} />}
    </>
  )
}
