import { basename } from 'node:path'
import type { ReactNode } from 'react'
import { toNormalizedYaml } from '@/lib/policy/diff/normalized-yaml'
import { durationInWords, grantLimitInWords } from '@/lib/policy/model/duration'
import { directGrantLimit, type Policy } from '@/lib/policy/model/policy'
import type { Rule } from '@/lib/policy/model/rules'
import { ruleInWords } from '@/lib/policy/wording/rules'
import { Card, Disclosure, Facts } from '../../_components/blocks'
import { WithContactLink } from '../../_components/contact-link'
import { CodeBlock } from '../../_components/copy'
import { Badge, RoleBadges } from '../../_components/notice'
import { Table } from '../../_components/table'
import { Literal, Text, Words } from '../../_components/text'
import styles from './rules.module.css'

/** The table cuts longer lists short. The normalized policy below the table is complete. */
const MAX_SHOWN = 20

export function RulesCard({ policy, file }: { policy: Policy; file: string | null }): ReactNode {
  const rows = policy.roles.map(({ name, description, allow, require, includes }) => ({
    key: name,
    cells: [
      <div key="name" className={styles.role}>
        <strong translate="no">{name}</strong>
        {description && <Text as="small">{description}</Text>}
      </div>,
      <RuleList key="allow" rules={allow.rules} empty="No rule" />,
      <RuleList key="require" rules={require ? [require] : []} empty="Nothing" />,
      includes.length > 0 ? (
        <Literal key="includes">{includes.join(', ')}</Literal>
      ) : (
        <small key="includes">Nothing</small>
      ),
      <Text key="direct" as={directGrantLimit(policy, name) === null ? 'small' : 'span'}>
        {grantLimitInWords(directGrantLimit(policy, name))}
      </Text>,
    ],
  }))
  return (
    <Card
      title="Current rules"
      action={
        <small>
          {file ? (
            <>
              From <code translate="no">{basename(file)}</code>
            </>
          ) : (
            'This is the built-in policy, because IAP_POLICY_FILE is not set'
          )}
        </small>
      }
    >
      <Table
        columns={['Role', 'Given if any rule matches', 'Also requires', 'Includes', 'An admin can grant it']}
        rows={rows}
        empty=""
      />
      <Facts
        items={[
          ['Always denied', <RuleList key="deny" rules={policy.deny.rules} empty="Nobody" />],
          [
            'Exclusive roles',
            policy.exclusive.length > 0 && (
              <div className={styles.rules}>
                {policy.exclusive.map((roles, index) => (
                  <RoleBadges key={index} roles={roles} />
                ))}
              </div>
            ),
          ],
          [
            'Help contact',
            policy.contact ? (
              <WithContactLink text={policy.contact} contact={policy.contact} />
            ) : (
              <small>None</small>
            ),
          ],
        ]}
      />
      <Disclosure label="The whole policy as YAML">
        <CodeBlock text={toNormalizedYaml(policy)} what="the policy" />
      </Disclosure>
    </Card>
  )
}

function RuleList({ rules, empty }: { rules: readonly Rule[]; empty: string }): ReactNode {
  if (rules.length === 0) return <small>{empty}</small>
  return (
    <ul className={styles.rules}>
      {rules.slice(0, MAX_SHOWN).map(({ conditions, origin }, index) => (
        <li key={index}>
          <Text>
            <Words text={ruleInWords(conditions, { maxValues: MAX_SHOWN })} /> <small>({origin})</small>
          </Text>
        </li>
      ))}
      {rules.length > MAX_SHOWN && (
        <li>
          <small>and {rules.length - MAX_SHOWN} more rules</small>
        </li>
      )}
    </ul>
  )
}

export function RequestTermsCard({ policy }: { policy: Policy }): ReactNode {
  const rows = policy.roles.flatMap(({ name, request }) =>
    request
      ? {
          key: name,
          cells: [
            <strong key="name" translate="no">
              {name}
            </strong>,
            <RuleList key="allow" rules={request.allow.rules} empty="Nobody" />,
            request.approvals === 0 ? (
              <Badge key="glass" tone="warn">
                None: emergency access
              </Badge>
            ) : (
              <>
                {request.approvals} from <Literal>{request.approvers.join(' / ')}</Literal>
              </>
            ),
            durationInWords(request.maxMinutes),
          ],
        }
      : [],
  )
  return (
    <Card title="Who can request which role">
      <Table
        columns={['Role', 'Can be requested if any rule matches', 'Approvals needed', 'Longest duration']}
        rows={rows}
        empty="No role can be requested, because none has a request block in the policy."
      />
    </Card>
  )
}
