import type { ReactNode } from 'react'
import { amountOf } from './money'
import styles from './refunded.module.css'
import type { Order } from './tables'

export function Refunded({ totalCents, refundedCents }: Order): ReactNode {
  return (
    <span className={styles.refunded}>
      <span className={styles.bar}>
        <span style={{ width: `${(100 * refundedCents) / totalCents}%` }} />
      </span>
      <span>{amountOf(refundedCents)}</span>
    </span>
  )
}
