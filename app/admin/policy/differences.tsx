import type { ReactNode } from 'react'
import type { PolicyDifference } from '@/lib/policy/diff/diff-policies'
import { Badge } from '../../_components/notice'
import { Text, Words } from '../../_components/text'
import styles from './rules.module.css'

const MAX_SHOWN = 200

export function Differences({ differences }: { differences: readonly PolicyDifference[] }): ReactNode {
  return (
    <ul className={styles.differences}>
      {differences.slice(0, MAX_SHOWN).map(({ widens, message, pieces }, index) => (
        <li key={index}>
          <Badge tone={widens ? 'warn' : 'plain'}>{widens ? 'More access' : 'Less access'}</Badge>{' '}
          <Words text={pieces ?? message} />
        </li>
      ))}
      {differences.length > MAX_SHOWN && (
        <li>
          <Text>And {differences.length - MAX_SHOWN} more.</Text>
        </li>
      )}
    </ul>
  )
}
