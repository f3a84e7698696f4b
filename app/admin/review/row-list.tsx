import type { ReactNode } from 'react'
import type { ReviewRow } from '@/lib/policy/analysis/review-rows'
import { findRole } from '@/lib/policy/model/policy'
import { getRuntime } from '@/lib/server/runtime/runtime'
import { Card, Row } from '../../_components/blocks'
import { EntitlementBadges } from '../../_components/entitlement-badges'
import { Badge, RoleBadge } from '../../_components/notice'
import { Person } from '../../_components/person-link'
import { RowActions, Table } from '../../_components/table'
import { Text, Words } from '../../_components/text'
import { Time } from '../../_components/time'
import { RevokeButton } from '../people/revoke-button'
import { isOverview, ReviewLink, type UrlState } from './url-state'

/** The number of rows that each list shows in the overview. */
const PREVIEW_SIZE = 25
/** The number of rows on a page when one list is chosen. */
const PAGE_SIZE = 200

interface Props {
  title: string
  /** The URL state that shows this list alone. A list without a role has a column for it. */
  name: Pick<UrlState, 'role' | 'list'>
  rows: readonly ReviewRow[]
  urlState: UrlState
  /** The rows that are marked as new. */
  newRows?: ReadonlySet<ReviewRow>
  /** True if the rows describe an earlier time, so that their grants cannot be revoked from here. */
  isPast?: boolean
  children?: ReactNode
}

/** One list of the review. It renders nothing if another list is chosen. */
export function RowList({ title, name, rows, urlState, newRows, isPast, children }: Props): ReactNode {
  const isChosen = !isOverview(urlState)
  if (isChosen && (urlState.role !== name.role || urlState.list !== name.list)) return null

  const size = isChosen ? PAGE_SIZE : PREVIEW_SIZE
  // The URL may name a page that no longer exists, because the list has become shorter.
  const requestedPage = isChosen ? Math.floor(Number(urlState.page)) || 1 : 1
  const page = Math.max(1, Math.min(requestedPage, Math.ceil(rows.length / size)))
  const start = (page - 1) * size
  const linkToPage = (number: number, label: string): ReactNode => (
    <ReviewLink to={{ review: urlState.review, version: urlState.version, ...name, page: String(number) }}>
      {label}
    </ReviewLink>
  )

  // Broad rules, flagged rows and new rows come first, because they need the reviewer's attention.
  const attention = (row: ReviewRow): number =>
    row.standing === 'open_rule'
      ? Number.MAX_SAFE_INTEGER
      : row.flags.length + Number(newRows?.has(row) ?? false)
  const shownRows = rows.toSorted((a, b) => attention(b) - attention(a)).slice(start, start + size)
  const description = name.role && !isPast && findRole(getRuntime().policy, name.role)?.description
  return (
    <Card title={title}>
      {description && <Text as="p">{description}</Text>}
      <Table
        columns={['Person', ...(name.role ? [] : ['Role']), 'Why', 'Expires', 'Last visit', 'Actions']}
        rows={shownRows.map((row, index) => ({
          key: `${row.subject} ${row.person} ${row.role} ${row.person ? '' : index}`,
          cells: [
            row.person ? (
              <Person name={row.subject ?? row.person} label={row.person} />
            ) : (
              <Words text={row.rule?.name ?? ''} />
            ),
            ...(name.role ? [] : [<RoleBadge key="role" role={row.role} />]),
            <>
              <EntitlementBadges entitlement={row}>
                {newRows?.has(row) && <Badge tone="warn">New</Badge>}
              </EntitlementBadges>{' '}
              <small>
                <Words text={row.whyPieces ?? row.why} />
              </small>
            </>,
            renderExpiry(row, isPast),
            renderLastVisit(row),
            <RowActions key="actions">
              {row.grant?.id && !isPast && (
                <RevokeButton
                  grant={{ ...row.grant, id: row.grant.id, role: row.role, holder: row.person }}
                />
              )}
            </RowActions>,
          ],
        }))}
        empty="Nobody is listed."
        hasActions
      />
      {rows.length > size && (
        <Row>
          {!isChosen && linkToPage(1, `Show all ${rows.length.toLocaleString('en')}`)}
          {page > 1 && linkToPage(page - 1, 'Previous')}
          {isChosen && start + size < rows.length && linkToPage(page + 1, 'Next')}
        </Row>
      )}
      {children}
    </Card>
  )
}

function renderExpiry({ standing, expires }: ReviewRow, isPast: boolean | undefined): ReactNode {
  if (expires) return <Time at={expires} isExact={isPast} />
  return standing === 'break_glass' ? null : 'Never'
}

function renderLastVisit({ person, lastSeen }: ReviewRow): ReactNode {
  if (lastSeen) return <Time at={lastSeen} />
  return person ? <small>{getRuntime().store ? 'Never signed in' : 'Not known'}</small> : null
}
