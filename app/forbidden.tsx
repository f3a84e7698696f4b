import type { ReactNode } from 'react'
import { PageHeader } from './_components/blocks'

// Seen only when a page, or an action without scripts, refuses what the gate let through.
// The gate's own 403 page names the role.
export default function Forbidden(): ReactNode {
  return (
    <PageHeader title="You do not have access">
      This needs a role that you do not hold. The dashboard lists your roles.
    </PageHeader>
  )
}
