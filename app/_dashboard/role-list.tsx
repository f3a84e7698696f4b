'use client'

import type { ReactNode } from 'react'
import type { Explanation } from '@/lib/policy/wording/explain'
import { Badge } from '../_components/notice'
import { Reasons } from '../_components/reasons'

export function RoleList({
  reasons,
  requestable,
}: {
  reasons: Explanation[]
  requestable?: string[]
}): ReactNode {
  return (
    <Reasons
      reasons={reasons}
      badgesFor={(role) => requestable?.includes(role) && <Badge>Can request</Badge>}
    />
  )
}
