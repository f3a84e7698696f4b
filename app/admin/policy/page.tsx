import type { Metadata } from 'next'
import { Suspense, type ReactNode } from 'react'
import { getAccess, requireRole } from '@/lib/server/access'
import { getRuntime } from '@/lib/server/runtime/runtime'
import { Empty, PageHeader } from '../../_components/blocks'
import { Tabs } from '../../_components/tabs'
import { History } from './history'
import { PageRoleTable } from './page-role-table'
import { PolicyPreview } from './preview'
import { RequestTermsCard, RulesCard } from './rules'
import { Tester } from './tester'
import { TestsCard } from './tests-card'

export const metadata: Metadata = { title: 'Policy' }

export default async function PolicyPage(): Promise<ReactNode> {
  await requireRole('auditor')
  const { policy, settings, store } = getRuntime()
  const { person, roles } = await getAccess()
  const rolesTab = (
    <>
      <RulesCard policy={policy} file={settings.policyFile} />
      <RequestTermsCard policy={policy} />
      {policy.tests.length > 0 && <TestsCard tests={policy.tests} />}
    </>
  )
  const testerTab = (
    <Tester
      self={{ identity: person.identity, groups: person.groups }}
      canLookUpPeople={store !== null && roles.includes('admin')}
    />
  )
  const historyTab = (
    <Suspense fallback={<Empty>Loading…</Empty>}>
      <History />
    </Suspense>
  )
  return (
    <>
      <PageHeader title="Policy">
        The rules that decide who gets which role. To change them, deploy a new policy file.
      </PageHeader>
      <Tabs
        tabs={[
          { name: 'roles', label: 'Roles', content: rolesTab },
          { name: 'pages', label: 'Pages', content: <PageRoleTable policy={policy} /> },
          { name: 'tester', label: 'Tester', content: testerTab },
          { name: 'preview', label: 'Preview a change', content: <PolicyPreview /> },
          { name: 'history', label: 'History', content: historyTab },
        ]}
      />
    </>
  )
}
