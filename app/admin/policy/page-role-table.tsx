import { Check, Minus } from 'lucide-react'
import type { ReactNode } from 'react'
import { expandRole, type Policy } from '@/lib/policy/model/policy'
import { ALL_PAGES, opensFor } from '@/lib/server/pages'
import { Card } from '../../_components/blocks'
import { Table } from '../../_components/table'

export function PageRoleTable({ policy }: { policy: Policy }): ReactNode {
  const rolesByColumn = new Map<string, string[]>([
    ['No role', []],
    ...policy.roles.toReversed().map(({ name }) => [name, expandRole(policy, name)] as [string, string[]]),
  ])
  const rows = ALL_PAGES.map((page) => ({
    key: page.path,
    cells: [
      <>
        {page.title} <small translate="no">{page.path}</small>
      </>,
      ...[...rolesByColumn].map(([name, roles]) =>
        opensFor(page, roles) ? (
          <Check key={name} size={16} color="var(--iap-good)" role="img" aria-label="Can open" />
        ) : (
          <Minus key={name} size={16} color="var(--iap-control)" role="img" aria-label="Cannot open" />
        ),
      ),
    ],
  }))
  return (
    <Card title="Which role opens which page">
      <Table columns={['Page', ...rolesByColumn.keys()]} literalFrom={2} rows={rows} empty="" />
      <small>
        A role opens the pages of the roles that it includes, if the person also meets those roles’
        requirements.
      </small>
    </Card>
  )
}
