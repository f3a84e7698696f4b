import type { ReactNode } from 'react'
import { PageHeader } from './_components/blocks'

// For pages that call notFound(). Next's own has a style element, which the content policy blocks.
export default function NotFound(): ReactNode {
  return <PageHeader title="Not found">There is nothing at this address.</PageHeader>
}
