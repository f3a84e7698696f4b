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
        <Empty>None. IAP lists the access levels that your device and network meet.</Empty>
      )}
      {[...new Set(accessLevels)].map((level) => {
        const { name, policy } = splitAccessLevel(level)
        return (
          <div key={level}>
            <strong translate="no">{name}</strong> {policy && <small>in policy {policy}</small>}
            <Value text={level} what={`the full name of ${name}`} />
          </div>
        )
      })}
      <Facts
        items={[['Device', deviceId ? <Value text={deviceId} what="the device id" /> : 'Not reported']]}
      />
    </Card>
  )
}
