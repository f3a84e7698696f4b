import type { ReactNode } from 'react'
import type { ReviewRow } from '@/lib/policy/analysis/review-rows'
import { Card, Disclosure, Facts } from '../../_components/blocks'
import { Table } from '../../_components/table'
import { Literal } from '../../_components/text'
import { RowList } from './row-list'
import { isOverview, ReviewLink, type UrlState } from './url-state'

interface Props {
  rows: readonly ReviewRow[]
  /** Roles that are shown even if they have no row. */
  roles: readonly string[]
  urlState: UrlState
  newRows?: ReadonlySet<ReviewRow>
}

const isBreakGlassActive = ({ flags }: ReviewRow): boolean => flags.includes('break_glass_active')
const isOffboarded = ({ flags }: ReviewRow): boolean => flags.includes('offboarded')

/** Each row counts in exactly one of the first four columns. */
const COUNTS: Record<string, (row: ReviewRow) => boolean> = {
  'Have the role': (row) => row.standing === 'holds' && !isBreakGlassActive(row),
  'May have the role': (row) => row.standing === 'conditional' && !isBreakGlassActive(row),
  'Emergency access': (row) => row.standing === 'break_glass' || isBreakGlassActive(row),
  'Rules for many people': ({ standing }) => standing === 'open_rule',
  Flagged: ({ flags }) => flags.length > 0,
}

/** Shows the rows that need attention, then the counts for each role, and then each role's rows. */
export function RoleLists({ rows, roles, urlState, newRows }: Props): ReactNode {
  const { review, version } = urlState
  const shared = { urlState, newRows, isPast: review !== undefined }
  const rowsByRole = new Map(roles.map((role) => [role, [] as ReviewRow[]]))
  for (const row of rows) {
    if (!rowsByRole.has(row.role)) rowsByRole.set(row.role, [])
    rowsByRole.get(row.role)?.push(row)
  }
  const [breakGlassRows, offboardedRows] = [rows.filter(isBreakGlassActive), rows.filter(isOffboarded)]

  return (
    <>
      {breakGlassRows.length > 0 && (
        <RowList
          title="Emergency access in use"
          name={{ list: 'break-glass' }}
          rows={breakGlassRows}
          {...shared}
        />
      )}
      {offboardedRows.length > 0 && (
        <RowList
          title="Offboarded, but would still get a role"
          name={{ list: 'offboarded' }}
          rows={offboardedRows}
          {...shared}
        >
          <small>
            These people would get these roles if they signed in. To end that, remove them from IAP, or add
            them to the policy’s deny rules. They stay on this list until no rule or grant gives them a role.
          </small>
        </RowList>
      )}
      <Card title="Roles">
        <Table
          columns={['Role', ...Object.keys(COUNTS)]}
          rows={[...rowsByRole].map(([role, roleRows]) => ({
            key: role,
            cells: [
              <ReviewLink key="role" to={{ review, version, role }}>
                <Literal>{role}</Literal>
              </ReviewLink>,
              ...Object.values(COUNTS).map((isCounted) =>
                roleRows.filter(isCounted).length.toLocaleString('en'),
              ),
            ],
          }))}
          empty="Nobody is listed."
        />
        <Disclosure label="What the columns mean">
          <Facts
            items={[
              [
                'Have the role',
                'People who get the role from the policy or a grant, based on the claims and groups of their last visit.',
              ],
              [
                'May have the role',
                'People who also need an access level, such as a company device, a group that the app has not looked up, or another way of signing in.',
              ],
              [
                'Emergency access',
                'People who can take the role without approval (break-glass), or have done so.',
              ],
              [
                'Rules for many people',
                'Rules that match everyone in a domain or group, or with an attribute. The app learns who they are only when they sign in.',
              ],
              ['Flagged', 'Rows with a warning, such as no visit for 90 days.'],
            ]}
          />
        </Disclosure>
        {!isOverview(urlState) && (
          <p>
            <ReviewLink to={{ review, version }}>Show the whole review</ReviewLink>
          </p>
        )}
      </Card>
      {[...rowsByRole].map(([role, roleRows]) => (
        <RowList
          key={role}
          title={`Who ${review ? 'could' : 'can'} use ${role}`}
          name={{ role }}
          rows={roleRows.filter((row) => !isOffboarded(row))}
          {...shared}
        >
          {roleRows.some(isOffboarded) && (
            <p>
              <ReviewLink to={{ review, version, list: 'offboarded' }}>
                Offboarded people who would still get this role are in a separate list.
              </ReviewLink>
            </p>
          )}
        </RowList>
      ))}
    </>
  )
}
