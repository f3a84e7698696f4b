import { basename } from 'node:path'
import type { ReactNode } from 'react'

import { labelOf, shownValueOf } from '@/lib/policy/explain'
import { toNormalForm } from '@/lib/policy/normal-form'
import type { Policy } from '@/lib/policy/policy'
import type { Condition, Rule } from '@/lib/policy/rules'
import { Card, Facts } from '../../_components/blocks'
import { CodeBlock } from '../../_components/copy'
import { Table } from '../../_components/table'
import styles from './rules.module.css'

/** Longer lists are cut short in the table. The normal form below it has all. */
const SHOWN = 20

export function Rules({ policy, file }: { policy: Policy; file: string | null }): ReactNode {
  const rows = policy.roles.map(({ name, allow, require, includes }) => ({
    key: name,
    cells: [
      <strong key="name">{name}</strong>,
      <RuleList key="allow" rules={allow.rules} empty="No rule" />,
      <RuleList key="require" rules={require ? [require] : []} empty="Nothing" />,
      includes.join(', ') || <small>Nothing</small>,
    ],
  }))
  return (
    <Card
      title="In force"
      action={
        <small>
          {file ? (
            <>
              From <code translate="no">{basename(file)}</code>
            </>
          ) : (
            'Built in: IAP_POLICY_FILE is not set'
          )}
        </small>
      }
    >
      <Table columns={['Role', 'Given by any of', 'Also requires', 'Includes']} rows={rows} empty="" />
      <Facts
        items={[
          ['Denied', <RuleList key="deny" rules={policy.deny.rules} empty="Nobody" />],
          ['Contact', policy.contact ?? <small>None</small>],
        ]}
      />
      <details>
        <summary>The whole policy, in normal form</summary>
        <CodeBlock text={toNormalForm(policy)} what="the policy" />
      </details>
    </Card>
  )
}

function RuleList({ rules, empty }: { rules: readonly Rule[]; empty: string }): ReactNode {
  if (rules.length === 0) return <small>{empty}</small>
  return (
    <ul className={styles.rules}>
      {rules.slice(0, SHOWN).map(({ conditions, origin }, index) => (
        <li key={index}>
          {conditions.map(inWords).join(' and ')} <small>({origin})</small>
        </li>
      ))}
      {rules.length > SHOWN && (
        <li>
          <small>and {rules.length - SHOWN} more rules</small>
        </li>
      )}
    </ul>
  )
}

function inWords(condition: Condition): string {
  const { values } = condition
  const shown = [...values].slice(0, SHOWN).map((value) => shownValueOf(condition, value))
  if (values.size > SHOWN) shown.push(`${values.size - SHOWN} more`)
  return `${labelOf(condition)} is ${shown.join(' or ')}`
}
