'use client'

// The server renders one tab and one page at a time. That can take seconds, so each way to another says so.
import Link, { useLinkStatus } from 'next/link'
import { useRouter, useSearchParams } from 'next/navigation'
import { useEffect, type ReactNode } from 'react'
import { useFormStatus } from 'react-dom'
import { Empty } from '../../_components/blocks'

/** Stands in for the content of a tab, and loads it once the tab is chosen. */
export function TabLoader({ tab, href }: { tab: string; href: string }): ReactNode {
  const router = useRouter()
  const isChosen = useSearchParams().get('tab') === tab
  useEffect(() => {
    if (isChosen) router.replace(href, { scroll: false })
  }, [isChosen, href, router])
  return isChosen && <Empty>Loading…</Empty>
}

export function ReviewLink({ href, children }: { href: string; children: ReactNode }): ReactNode {
  return (
    <Link href={href} prefetch={false}>
      {children}
      <LinkStatus />
    </Link>
  )
}

function LinkStatus(): ReactNode {
  return useLinkStatus().pending && <small> Loading…</small>
}

/** It submits its form. With `type="submit"` it would look like the page’s main button. */
export function GoButton({ children }: { children: string }): ReactNode {
  return <button data-iap>{useFormStatus().pending ? 'Loading…' : children}</button>
}
