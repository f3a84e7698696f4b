// Internal: made for the built-in pages.
import type { ReactNode } from 'react'
import { splitAccessLevel } from '@/lib/iap/access-level'
import type { Explanation } from '@/lib/policy/wording/explain'
import { Badge, Badges } from './notice'
import styles from './reasons.module.css'
import { Literal, Text, Words } from './text'
import { Time } from './time'

interface Props {
  reasons: readonly Explanation[]
  /** Returns further badges for a role. */
  badgesFor?: (role: string) => ReactNode
  /** Replaces the green "Active" with a warning, for somebody who should no longer hold any role. */
  heldWarning?: string
  /** True if the reader is not the person, such as an admin on a person's page. */
  isAboutSomebodyElse?: boolean
}

/** Lists each role once, with why it is held, or else the nearest way to it and the next step. */
export function Reasons({ reasons, badgesFor, heldWarning, isAboutSomebodyElse }: Props): ReactNode {
  return (
    <div className={styles.container}>
      <ul className={styles.reasons} data-iap>
        {reasons.map((explanation) => {
          const { role, description, held, reason, nextStep, pieces, expiresAt } = explanation
          return (
            <li key={role}>
              <strong>
                <Literal>{role}</Literal>
              </strong>
              <Badges>
                {held ? (
                  <Badge tone={heldWarning ? 'warn' : 'good'}>{heldWarning ?? 'Active'}</Badge>
                ) : (
                  <Badge>{labelMissing(explanation)}</Badge>
                )}
                {badgesFor?.(role)}
              </Badges>
              <div className={styles.reason}>
                {description && <Text as="p">{description}</Text>}
                <Text>
                  <Words text={pieces?.reason ?? reason} />{' '}
                  {nextStep && !heldWarning && (
                    <>
                      {isAboutSomebodyElse && 'What they can do: '}
                      <strong>
                        <Words text={pieces?.nextStep ?? nextStep} />
                      </strong>
                    </>
                  )}
                  {expiresAt && (
                    <strong>
                      Expires <Time at={expiresAt} />.
                    </strong>
                  )}
                </Text>
              </div>
            </li>
          )
        })}
      </ul>
    </div>
  )
}

function labelMissing({
  isPossible,
  missingAccessLevels: [level, ...otherLevels] = [],
}: Explanation): ReactNode {
  if (!level) return isPossible ? 'May have the role' : 'Not held'
  if (otherLevels.length > 0) return 'Needs an access level'
  return (
    <>
      Needs <Literal>{splitAccessLevel(level).name}</Literal>
    </>
  )
}
