import type { ReactNode } from 'react'
import styles from './id.module.css'

const MAX_SHORT_LENGTH = 28
const TAIL_LENGTH = 12
/** A URL, with or without its scheme. A subject may start with a host too, but then has a colon. */
const LINK = /https?:\/\/|^[\w-]+(\.[\w-]+)+\/[^:]*$/i

/** Shows an email or id on one line. A long one is cut in the middle if it does not fit. A link wraps instead. */
export function Id({ text }: { text: string }): ReactNode {
  if (LINK.test(text)) {
    return (
      <span className={styles.link} translate="no" dir="ltr">
        {text}
      </span>
    )
  }
  const characters = [...text]
  const parts =
    characters.length > MAX_SHORT_LENGTH
      ? [characters.slice(0, -TAIL_LENGTH), characters.slice(-TAIL_LENGTH)]
      : [characters]
  return (
    <span className={parts.length > 1 ? styles.long : styles.short} title={text} translate="no" dir="ltr">
      {parts.map((part, index) => (
        <span key={index}>{part.join('')}</span>
      ))}
    </span>
  )
}
