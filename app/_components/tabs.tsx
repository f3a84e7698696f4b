'use client'

import { useSearchParams } from 'next/navigation'
import { useId, type KeyboardEvent, type MouseEvent, type ReactNode } from 'react'
import { useIsHydrated } from '@/lib/client/ui/use-hydrated'
import styles from './tabs.module.css'

interface Tab {
  /** The value of `tab` in the URL. */
  name: string
  label: string
  content: ReactNode
}

/**
 * Shows one tab at a time, and keeps the choice in the URL. The other tabs are only hidden, so they keep what
 * was typed in them. Each tab is a link, which also works before scripts have loaded.
 */
export function Tabs({ tabs }: { tabs: readonly Tab[] }): ReactNode {
  const id = useId()
  const params = useSearchParams()
  // React handles clicks a moment before Next starts to notice changes of the URL. Until then, a tab stays a link.
  const isHydrated = useIsHydrated()
  const selected = tabs.find(({ name }) => name === params.get('tab')) ?? tabs[0]
  function hrefOf({ name }: Tab): string {
    const search = new URLSearchParams(params)
    search.set('tab', name)
    return `?${search}`
  }
  return (
    <>
      <div role="tablist" className={styles.tabs} data-iap>
        {tabs.map((tab) => (
          <a
            key={tab.name}
            id={`${id}-${tab.name}`}
            role="tab"
            className={styles.tab}
            href={hrefOf(tab)}
            aria-selected={tab === selected}
            onClick={isHydrated ? selectWithoutLoading : undefined}
            onKeyDown={moveWithArrowKeys}
          >
            {tab.label}
          </a>
        ))}
      </div>
      {tabs.map((tab) => (
        <div
          key={tab.name}
          role="tabpanel"
          className={styles.panel}
          aria-labelledby={`${id}-${tab.name}`}
          hidden={tab !== selected}
        >
          {tab.content}
        </div>
      ))}
    </>
  )
}

function selectWithoutLoading(event: MouseEvent<HTMLAnchorElement>): void {
  if (event.metaKey || event.ctrlKey || event.shiftKey) return
  event.preventDefault()
  history.replaceState(null, '', event.currentTarget.href)
}

function moveWithArrowKeys({ key, altKey, currentTarget }: KeyboardEvent): void {
  const { previousElementSibling, nextElementSibling } = currentTarget
  const neighbour = { ArrowLeft: previousElementSibling, ArrowRight: nextElementSibling }[key]
  if (altKey || !(neighbour instanceof HTMLElement)) return
  neighbour.focus()
  neighbour.click()
}
