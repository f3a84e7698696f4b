import type { ReactNode } from 'react'
import styles from './id.module.css'

const SHORT_LENGTH = 28
const TAIL_LENGTH = 12

/** An address or id on one line. Where there is no room for a long one, it is cut in the middle. */
export function Id({ text }: { text: string }): ReactNode {
  const signs = [...text]
  const parts =
    signs.length > SHORT_LENGTH ? [signs.slice(0, -TAIL_LENGTH), signs.slice(-TAIL_LENGTH)] : [signs]
  return (
    <span className={parts.length > 1 ? styles.long : styles.short} title={text} translate="no" dir="ltr">
      {parts.map((part, index) => (
        <span key={index}>{part.join('')}</span>
      ))}
    </span>
  )
}
