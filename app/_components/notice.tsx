import { CircleAlert, CircleCheck, Info, TriangleAlert, type LucideIcon } from 'lucide-react'
import type { ReactNode } from 'react'
import styles from './notice.module.css'
import { Literal, Text } from './text'

export type Tone = 'plain' | 'good' | 'warn' | 'bad'

/** @internal */
export const TONE_ICONS: Record<Tone, LucideIcon> = {
  plain: Info,
  good: CircleCheck,
  warn: TriangleAlert,
  bad: CircleAlert,
}

interface Props {
  tone: Tone
  title?: ReactNode
  /** Makes a screen reader announce the text at once. */
  isUrgent?: boolean
  /** A button or link for the next step, shown at the right. */
  action?: ReactNode
  children?: ReactNode
}

export function Notice({ tone, title, isUrgent, action, children }: Props): ReactNode {
  const Icon = TONE_ICONS[tone]
  return (
    <div className={styles.notice} data-iap="frame" data-tone={tone} role={isUrgent ? 'alert' : undefined}>
      <div className={styles.message}>
        <Icon size={17} />
        <div>
          {title && (
            <strong>
              <Text>{title}</Text>
            </strong>
          )}
          <Text as="div">{children}</Text>
        </div>
      </div>
      {action}
    </div>
  )
}

export function Badge({ tone = 'plain', children }: { tone?: Tone; children: ReactNode }): ReactNode {
  return (
    <span className={styles.badge} data-tone={tone}>
      <Text>{children}</Text>
    </span>
  )
}

/** Lays out several badges in a line that wraps. */
export function Badges({ children }: { children: ReactNode }): ReactNode {
  return <span className={styles.badges}>{children}</span>
}

export function RoleBadges({ roles, tone }: { roles: readonly string[]; tone?: Tone }): ReactNode {
  if (roles.length === 0) return <small>None</small>
  return (
    <Badges>
      {roles.map((role) => (
        <RoleBadge key={role} role={role} tone={tone} />
      ))}
    </Badges>
  )
}

export function RoleBadge({ role, tone = 'plain' }: { role: string; tone?: Tone }): ReactNode {
  return (
    <Badge tone={tone}>
      <Literal>{role}</Literal>
    </Badge>
  )
}
