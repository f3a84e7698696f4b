'use client'

import { usePathname, useSearchParams } from 'next/navigation'
import type { ReactNode } from 'react'
import { usePageRefusal } from '@/lib/client/session/page-refusals'
import { PageHeader } from '../_components/blocks'
import { ProblemText, RefusalCode, RequestLink } from '../_components/failure'

interface Props {
  status: 403 | 404
  title: string
  /** Shown unless the page threw a `Refusal` with this status, which has a message of its own. */
  children: string
}

export function RefusalHeader({ status, title, children }: Props): ReactNode {
  const problem = usePageRefusal(`${usePathname()}?${useSearchParams()}`)
  if (problem?.status !== status) return <PageHeader title={title}>{children}</PageHeader>
  return (
    <PageHeader title={title} action={problem.requestUrl && <RequestLink {...problem} />}>
      <ProblemText {...problem} /> <RefusalCode {...problem} />
    </PageHeader>
  )
}
