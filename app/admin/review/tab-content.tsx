import type { ReactNode } from 'react'
import { findRole } from '@/lib/policy/model/policy'
import type { RoleCounts } from '@/lib/server/admin/review/lists'
import { getRuntime } from '@/lib/server/runtime/runtime'
import { Card, Empty } from '../../_components/blocks'
import { Table } from '../../_components/table'
import { Literal } from '../../_components/text'
import { Time } from '../../_components/time'
import { CompletedReviewList } from './completed-review-list'
import { QueryForm, SlicePager } from './list-controls'
import { ReviewLink } from './navigation'
import { RowList, type ViewProps } from './row-list'
import { hrefOf } from './url-state'

export function TabContent(props: ViewProps): ReactNode {
  const { view, query } = props
  const { tab, review, since, role, q } = query
  if (view.reviews) return <CompletedReviewList reviews={view.reviews} names={view.names} />
  return (
    <>
      <QueryForm key={`${role} ${q}`} keeps={{ tab, review, since, role }} button="Search">
        <input
          data-iap
          type="search"
          name="q"
          dir="auto"
          defaultValue={q}
          aria-label="Search"
          placeholder={view.roles ? 'Role' : 'Name, email, rule or role'}
        />
      </QueryForm>
      {tab === 'attention' && <Attention {...props} />}
      <RoleTable {...props} />
      <RowList
        {...props}
        list="role"
        title={`Who ${review ? 'could' : 'can'} use ${role}`}
        action={<ReviewLink href={hrefOf({ tab, review, since })}>All roles</ReviewLink>}
      >
        {role && !review && findRole(getRuntime().policy, role)?.description}
      </RowList>
      <RowList {...props} list="people" title="People and rules" />
    </>
  )
}

function Attention(props: ViewProps): ReactNode {
  const { view, query } = props
  const { since, lists, names } = view
  return (
    <>
      {since ? (
        <RowList
          {...props}
          list="changes"
          title={query.since ? 'Changes between the two reviews' : 'Changes since the last review'}
          empty="Nothing has changed."
        >
          Compared with the review that <Literal>{names?.[since.completedBy] ?? since.completedBy}</Literal>{' '}
          signed off <Time at={since.completedAt} isExact />.
        </RowList>
      ) : (
        <Empty>There is no earlier review to compare with. The next two tabs have every row.</Empty>
      )}
      {lists.leavers?.total !== 0 && (
        <RowList {...props} list="leavers" title="Offboarded people">
          They would get these roles if they signed in, or have signed in again. To end that, remove them from
          IAP, or add them to the policy’s deny rules.
        </RowList>
      )}
      {lists.flagged?.total !== 0 && <RowList {...props} list="flagged" title="Flagged rows" />}
      {lists.meanwhile?.total !== 0 && (
        <RowList {...props} list="meanwhile" title="Changes since this review was started">
          You do not sign these. They belong to the next review.
        </RowList>
      )}
    </>
  )
}

const COUNT_COLUMNS: [keyof RoleCounts, string][] = [
  ['holds', 'Have the role'],
  ['conditional', 'May have the role'],
  ['break_glass', 'Emergency access'],
  ['open_rule', 'Rules for many people'],
  ['flagged', 'Flagged'],
]

function RoleTable({ view: { roles }, query }: ViewProps): ReactNode {
  if (!roles) return null
  const { tab, review, since } = query
  return (
    <Card title="Roles">
      <Table
        columns={['Role', ...COUNT_COLUMNS.map(([, label]) => label)]}
        rows={roles.items.map(([role, counts]) => ({
          key: role,
          cells: [
            <ReviewLink key="role" href={hrefOf({ tab, review, since, role })}>
              <Literal>{role}</Literal>
            </ReviewLink>,
            ...COUNT_COLUMNS.map(([name]) => counts[name].toLocaleString('en')),
          ],
        }))}
        empty="No role matches."
      />
      <SlicePager slice={roles} list="roles" />
      <small>
        Somebody may have a role if they also need an access level, a group that the app has not looked up, or
        another way of signing in. A rule for many people also stands for those who have not signed in yet.
      </small>
    </Card>
  )
}
