import type { ReactNode } from 'react'
import { TEST_ASSERTIONS, type PolicyTest } from '@/lib/policy/model/policy'
import { ruleInWords } from '@/lib/policy/wording/rules'
import { Card } from '../../_components/blocks'
import { RoleBadges } from '../../_components/notice'
import { Table } from '../../_components/table'
import { Text, Words } from '../../_components/text'

const LABELS = { has: 'Has', lacks: 'Lacks', mayRequest: 'May request', mayNotRequest: 'May not request' }

export function TestsCard({ tests }: { tests: readonly PolicyTest[] }): ReactNode {
  const assertions = TEST_ASSERTIONS.filter((key) => tests.some((test) => test[key].length > 0))
  const rows = tests.map((test, index) => {
    // A rule's list means any of its values, and a test's list means all of them.
    const facts = test.as.flatMap((fact) =>
      [...fact.values].map((one) => ({ ...fact, values: new Set([one]) })),
    )
    return {
      key: String(index),
      cells: [
        <Text key="name">
          {test.name} <small>(line {test.line})</small>
        </Text>,
        <Words key="as" text={ruleInWords(facts)} />,
        ...assertions.map((key) => test[key].length > 0 && <RoleBadges key={key} roles={test[key]} />),
      ],
    }
  })
  return (
    <Card title="Tests" action={<small>The app starts only if every test passes</small>}>
      <Table
        columns={['Test', 'Somebody whose', ...assertions.map((key) => LABELS[key])]}
        rows={rows}
        empty=""
      />
    </Card>
  )
}
