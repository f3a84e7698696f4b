import type { ReactNode } from 'react'
import type { ReviewRow } from '@/lib/policy/analysis/review-rows'
import type { Entry } from '@/lib/server/admin/review/lists'
import type { ReviewView, ViewQuery } from '@/lib/server/admin/review/views'
import { getRuntime } from '@/lib/server/runtime/runtime'
import { Card } from '../../_components/blocks'
import { EntitlementBadges } from '../../_components/entitlement-badges'
import { EventsLink } from '../../_components/events-link'
import { Badge, RoleBadge, type Tone } from '../../_components/notice'
import { Person } from '../../_components/person-link'
import { RowActions, Table } from '../../_components/table'
import { Literal, Text, Words } from '../../_components/text'
import { ExactTime, Time } from '../../_components/time'
import { RevokeButton } from '../people/revoke-button'
import { SlicePager } from './list-controls'
import styles from './review.module.css'

const MAX_INCLUDES_SHOWN = 8

const CHANGE_LABELS: Record<NonNullable<Entry['change']>, [label: string, tone: Tone, isRemoval?: true]> = {
  widened: ['More access', 'bad'],
  added: ['Added', 'warn'],
  changed: ['Changed', 'plain'],
  offboarded: ['Ended by offboarding', 'plain', true],
  revoked: ['Revoked', 'plain', true],
  expired: ['Expired', 'plain', true],
  removed: ['No longer given', 'plain', true],
}

export interface ViewProps {
  view: ReviewView
  query: ViewQuery
  /** The display name of whoever reads the page. */
  reader: string
}

interface Props extends ViewProps {
  list: keyof ReviewView['lists']
  title: string
  action?: ReactNode
  empty?: string
  /** A sentence that explains the list. */
  children?: ReactNode
}

/** Shows one page of a list, if the view has that list. */
export function RowList(props: Props): ReactNode {
  const { view, query, list, title, action, empty = 'Nobody is listed.', children } = props
  const slice = view.lists[list]
  if (!slice) return null
  const withoutRole = <T,>(cells: T[]): T[] => (list === 'role' ? cells.toSpliced(1, 1) : cells)
  return (
    <Card title={title} action={action}>
      {children && <Text as="small">{children}</Text>}
      <Table
        columns={withoutRole(['Person', 'Role', 'Why', 'Expires', 'Last used'])}
        rows={slice.items.map((entry, index) => ({
          key: `${entry.row.subject} ${entry.row.role} ${index}`,
          cells: withoutRole(renderCells(entry, props)),
        }))}
        empty={query.q ? 'Nothing matches.' : empty}
      />
      <SlicePager slice={slice} list={list} />
    </Card>
  )
}

function renderCells(
  { row, includes, change, message, ending }: Entry,
  { view, reader }: ViewProps,
): ReactNode[] {
  const { person, subject, role, rule, expires } = row
  const [changeLabel, tone, isRemoval] = change ? CHANGE_LABELS[change] : []
  const isPast = isRemoval ?? view.completed !== undefined
  return [
    rule ? (
      <Words text={rule.name} />
    ) : (
      <Person name={subject ?? person} label={view.names?.[person] ?? person} />
    ),
    <>
      <RoleBadge role={role} />
      {includes && renderIncludes(includes)}
    </>,
    <>
      <EntitlementBadges entitlement={row}>
        {changeLabel && <Badge tone={tone}>{changeLabel}</Badge>}
        {ending && !isRemoval && <Badge tone="good">{`${CHANGE_LABELS[ending][0]} since the start`}</Badge>}
        {view.open && person === reader && <Badge tone="warn">Your own</Badge>}
      </EntitlementBadges>{' '}
      <small>
        <Words text={message ?? row.whyPieces ?? row.why} />
      </small>
      {renderGrants(row, isPast, view)}
    </>,
    expires ? <Time at={expires} /> : row.standing !== 'break_glass' && 'Never',
    !rule && <div className={styles.unbroken}>{renderUse(row)}</div>,
  ]
}

function renderUse({ lastUsed, lastSeen }: ReviewRow): ReactNode {
  if (!lastSeen) return <small>{getRuntime().store ? 'Never signed in' : 'Not known'}</small>
  return (
    <>
      <div>{lastUsed ? <Time at={lastUsed} /> : <small>No use recorded</small>}</div>
      <Text as="small">
        Visited <Time at={lastSeen} />
      </Text>
    </>
  )
}

function renderIncludes(roles: readonly string[]): ReactNode {
  const more = roles.length - MAX_INCLUDES_SHOWN
  return (
    <div className={styles.includes}>
      <Text as="small">
        includes <Literal>{roles.slice(0, MAX_INCLUDES_SHOWN).join(', ')}</Literal>
        {more > 0 && ` and ${more} more`}
      </Text>
    </div>
  )
}

function renderGrants(
  { role, person, grants = [] }: ReviewRow,
  isPast: boolean,
  { endings, names }: ReviewView,
): ReactNode {
  return grants.map(({ id = '', isBorrowed, createdAt = '', expiresAt, grantedBy, reason }) => {
    const ending = endings?.get(id)
    return (
      <div key={id} className={styles.grant}>
        <Text as="small">
          Grant of <ExactTime at={createdAt} precision="minute" />
          {grants.length > 1 && (
            <>
              {` by ${names?.[grantedBy] ?? grantedBy}, ${expiresAt ? 'until ' : 'with no expiry'}`}
              {expiresAt && <ExactTime at={expiresAt} precision="minute" />}
            </>
          )}
          : “<Literal>{reason}</Literal>”
        </Text>
        <RowActions>
          <EventsLink of="grant" id={id} />
          {!isPast && ending && <small>{CHANGE_LABELS[ending][0]}</small>}
          {!isPast && !ending && (
            <RevokeButton grant={{ id, isBorrowed, role, holder: names?.[person] ?? person }} />
          )}
        </RowActions>
      </div>
    )
  })
}
