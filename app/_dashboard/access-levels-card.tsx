import type { ReactNode } from 'react'
import { splitAccessLevel } from '@/lib/iap/access-level'
import type { Identity } from '@/lib/iap/identity'
import { Card, Empty, Facts } from '../_components/blocks'
import { Value } from '../_components/copy'

export function AccessLevelsCard({
  identity: { accessLevels, deviceId },
}: {
  identity: Identity
}): ReactNode {
  return (
    <Card title="Access levels">
      {accessLevels.length === 0 && (
        <Empty>
          You have none. An access level is a condition that your device or network meets, such as being a
          company laptop.
        </Empty>
      )}
      {[...new Set(accessLevels)].map((level) => {
        const { name, policy } = splitAccessLevel(level)
        return (
          <div key={level}>
            <strong translate="no">{name}</strong>{' '}
            {policy && <small>in Google’s access policy {policy}</small>}
            <Value text={level} what={`the full name of ${name}`} />
          </div>
        )
      })}
      <Facts
        items={[['Device', deviceId ? <Value text={deviceId} what="the device ID" /> : 'Not reported']]}
      />
    </Card>
  )
}
