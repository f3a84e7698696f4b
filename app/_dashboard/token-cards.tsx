'use client'

import type { ReactNode } from 'react'
import type { Identity } from '@/lib/iap/identity'
import type { Claims } from '@/lib/iap/token'
import { Columns } from '../_components/blocks'
import { AccessLevelsCard } from './access-levels-card'
import { ClaimsCard } from './claims-card'
import { IdentityCard } from './identity-card'

export function TokenCards({ identity, claims }: { identity: Identity; claims: Claims }): ReactNode {
  return (
    <>
      <Columns>
        <IdentityCard identity={identity} />
        <AccessLevelsCard identity={identity} />
      </Columns>
      <ClaimsCard claims={claims} />
    </>
  )
}
