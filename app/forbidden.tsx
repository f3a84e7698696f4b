import type { ReactNode } from 'react'
import { RefusalHeader } from './_shell/refusal-header'

// This is shown when the middleware let a request through and the page then refused it, as with forbid(). The
// middleware has a 403 page of its own.
export default function Forbidden(): ReactNode {
  return (
    <RefusalHeader status={403} title="You do not have access">
      You are signed in, but may not open this page. The dashboard lists your roles.
    </RefusalHeader>
  )
}
