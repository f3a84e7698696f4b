import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { ActionForm } from '@/app/_components/action-form'
import { Card, PageHeader } from '@/app/_components/blocks'
import { CodeBlock } from '@/app/_components/copy'
import { requireRole } from '@/lib/server/access'
import { importOrders } from '../actions'

export const metadata: Metadata = { title: 'Import orders' }

export default async function ImportPage(): Promise<ReactNode> {
  await requireRole('support')
  return (
    <>
      <PageHeader title="Import orders">All of a file is imported, or none of it.</PageHeader>
      <Card title="From a CSV file">
        <p>Up to 5 MB, with these columns:</p>
        <CodeBlock text={'order,customer,total\nA-1001,mara@example.org,48.00'} what="the sample" />
        <ActionForm action={importOrders} label="Import">
          <input type="file" name="file" accept=".csv,.tsv,.txt" aria-label="CSV file" required />
        </ActionForm>
      </Card>
    </>
  )
}
