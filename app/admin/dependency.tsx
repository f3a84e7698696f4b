import { ChevronDown } from 'lucide-react'
import type { ReactNode } from 'react'
import { Stack } from '../_components/blocks'
import { TONE_ICONS, type Tone } from '../_components/notice'
import { Text } from '../_components/text'
import { Time } from '../_components/time'
import styles from './dependency.module.css'

interface Props {
  name: string
  tone: Tone
  /** One sentence on how the dependency is doing. */
  state: ReactNode
  checkedAt?: string | null
  /** Details, which are shown on demand. */
  children?: ReactNode
}

/** One line of the status page. */
export function Dependency({ name, tone, state, checkedAt, children }: Props): ReactNode {
  const Icon = TONE_ICONS[tone]
  const line = (
    <>
      <Icon size={17} />
      <strong>{name}</strong>
      <Text>{state}</Text>
      <small>
        {checkedAt && (
          <>
            Checked <Time at={checkedAt} />
          </>
        )}
      </small>
    </>
  )
  return (
    <section className={styles.dependency} aria-label={name}>
      {children ? (
        <details>
          <summary className={styles.line} data-tone={tone}>
            {line}
            <ChevronDown size={16} />
          </summary>
          <div className={styles.details}>
            <Stack>{children}</Stack>
          </div>
        </details>
      ) : (
        <div className={styles.line} data-tone={tone}>
          {line}
        </div>
      )}
    </section>
  )
}
