'use client'

import { Check, Copy, X } from 'lucide-react'
import { useState, type ReactNode } from 'react'
import { useIsHydrated } from '@/lib/client/ui/use-hydrated'
import styles from './copy.module.css'
import { Id } from './id'

interface Props {
  text: string
  /** Names the text for a screen reader, as in "Copy: the audience". */
  what: string
}

const ICONS = { Copy, Copied: Check, 'Copying is not allowed': X }

export function CopyButton({ text, what }: Props): ReactNode {
  const [label, setLabel] = useState<keyof typeof ICONS>('Copy')
  const Icon = ICONS[label]
  const isHydrated = useIsHydrated()
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text)
      setLabel('Copied')
    } catch {
      setLabel('Copying is not allowed')
    }
    setTimeout(() => setLabel('Copy'), 1500)
  }
  return (
    <button
      type="button"
      className={styles.button}
      data-iap
      data-button="quiet"
      data-outcome={label}
      title={label}
      aria-label={`${label}: ${what}`}
      aria-live="polite"
      disabled={!isHydrated}
      onClick={() => void copy()}
    >
      <Icon size={14} />
    </button>
  )
}

/** Shows a raw value on one line, with a copy button. */
export function Value(props: Props): ReactNode {
  return (
    <span className={styles.value} data-iap>
      <code translate="no">
        <Id text={props.text} />
      </code>
      <CopyButton {...props} />
    </span>
  )
}

export function CodeBlock(props: Props): ReactNode {
  return (
    <div className={styles.block} data-iap>
      <pre translate="no">{props.text}</pre>
      <CopyButton {...props} />
    </div>
  )
}
