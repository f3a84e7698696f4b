// Internal: made for the built-in pages.
import type { ReactNode } from 'react'
import { initialsOf } from '@/lib/util/initials'
import styles from './avatar.module.css'

/** Shows a person's initials. The app never loads a picture, because that would come from another host. */
export function Avatar({ name, size = 22 }: { name: string; size?: number }): ReactNode {
  return (
    <span
      className={styles.avatar}
      style={{ width: size, height: size, fontSize: size * 0.42 }}
      data-initials={initialsOf(name)}
      aria-hidden
    />
  )
}
