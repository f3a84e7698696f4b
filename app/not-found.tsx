import type { ReactNode } from 'react'
import { RefusalHeader } from './_shell/refusal-header'

// This is shown when a page calls notFound() or throws a `not_found` refusal. Next's default has a style element,
// which the content security policy blocks.
export default function NotFound(): ReactNode {
  return (
    <RefusalHeader status={404} title="Not found">
      There is nothing at this URL.
    </RefusalHeader>
  )
}
