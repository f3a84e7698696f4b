// Internal: made for the built-in pages.
import type { ReactNode } from 'react'
import { Card } from './blocks'
import { CodeBlock } from './copy'

export function NoDatabase(): ReactNode {
  return (
    <Card title="This page needs a database">
      <p>
        Without one, roles come from the policy alone and events go to the log only. To turn on access
        requests, people, grants and the audit trail, set <code translate="no">DATABASE_URL</code> to an empty
        PostgreSQL database and restart. The app creates its tables.
      </p>
      <CodeBlock
        what="the Cloud SQL setting"
        text="DATABASE_URL=postgres://USER:PASSWORD@/DATABASE?host=/cloudsql/PROJECT:REGION:INSTANCE"
      />
      <p>
        On a machine with a persistent disk you can use the embedded database, which needs no installation:
      </p>
      <CodeBlock what="the embedded setting" text="DATABASE_URL=pglite:./data" />
    </Card>
  )
}
