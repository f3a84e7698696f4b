import Link from 'next/link'
import type { ReactNode } from 'react'
import { openRulesOf, readHoldings, type Holding } from '@/lib/server/admin/review'
import { getRuntime } from '@/lib/server/process/runtime'
import { Card, Row } from '../../_components/blocks'
import { DownloadLink } from '../../_components/download-link'
import { Badge, Notice } from '../../_components/notice'
import { PersonLink } from '../../_components/person-link'
import { Table } from '../../_components/table'
import { Literal, Text } from '../../_components/text'
import { Time } from '../../_components/time'

/** Of each role when all are shown, and of the one role otherwise. */
const [FEW, MANY] = [25, 200]

const linkTo = (label: ReactNode, query: Record<string, string>): ReactNode => (
  <Link href={{ pathname: '/admin/review', query }} prefetch={false}>
    {label}
  </Link>
)

export async function Review({
  role: chosen,
  page: asked,
}: {
  role: string | null
  page: number
}): Promise<ReactNode> {
  const { policy, store } = getRuntime()
  const [holdings, openRules] = [await readHoldings(), openRulesOf(policy)]
  const byRole = new Map(policy.roles.map(({ name }) => [name, [] as Holding[]]))
  // Those who need a look come first.
  for (const isStale of [true, false]) {
    for (const each of holdings) if (each.isStale === isStale) byRole.get(each.role)?.push(each)
  }
  const roles = [...byRole].map(([role, holders]) => ({
    role,
    holders,
    rules: openRules.filter((rule) => rule.role === role),
  }))

  const overview = roles.map(({ role, holders, rules }) => {
    const count = (test: (holding: Holding) => boolean): string =>
      holders.filter(test).length.toLocaleString('en')
    return {
      key: role,
      cells: [
        linkTo(<Literal>{role}</Literal>, { role }),
        count(() => true),
        count(({ isStale }) => isStale),
        count(({ lastSeen }) => !lastSeen),
        rules.length,
      ],
    }
  })
  // The list may have become shorter than the address says.
  const page = Math.min(asked, Math.max(1, Math.ceil((byRole.get(chosen ?? '')?.length ?? 0) / MANY)))
  const [start, size] = chosen ? [(page - 1) * MANY, MANY] : [0, FEW]

  return (
    <>
      {!store && (
        <Notice tone="warn">
          Without a database the app keeps no visits, so this lists only those whom the policy names. Set
          DATABASE_URL.
        </Notice>
      )}
      <Card
        title="Roles"
        action={<DownloadLink href="/api/admin/review" name="access-review.csv" label="Export CSV" />}
      >
        <Table
          columns={['Role', 'Holders', 'Not seen for 90 days', 'No visit known', 'Open rules']}
          rows={overview}
          empty=""
        />
        {chosen && <p>{linkTo('Show every role', {})}</p>}
      </Card>
      {roles
        .filter(({ role }) => role === (chosen ?? role))
        .map(({ role, holders, rules }) => (
          <Card key={role} title={`Holders of the role ${role}`}>
            <Table
              columns={['Person', 'Why', 'Ends', 'Last seen']}
              rows={holders
                .slice(start, start + size)
                .map((holding, index) => ({ key: String(index), cells: cellsOf(holding, store !== null) }))}
              empty="Nobody is known to hold it."
            />
            {holders.length > size && (
              <Row>
                {start > 0 && linkTo('Previous', { role, page: String(page - 1) })}
                {start + size < holders.length &&
                  (chosen
                    ? linkTo('Next', { role, page: String(page + 1) })
                    : linkTo(`All ${holders.length.toLocaleString('en')} holders`, { role }))}
              </Row>
            )}
            {rules.length > 0 && (
              <Notice tone="plain" title="Others hold it too, of whom the app learns only when they sign in">
                <ul>
                  {rules.map(({ words, origin }, index) => (
                    <li key={index}>
                      <Text>
                        Anybody whose {words} <small>({origin})</small>
                      </Text>
                    </li>
                  ))}
                </ul>
              </Notice>
            )}
          </Card>
        ))}
    </>
  )
}

function cellsOf(
  { person, subject, why, expires, lastSeen, isStale }: Holding,
  areVisitsKept: boolean,
): ReactNode[] {
  return [
    <PersonLink key="person" name={subject ?? person} label={person} />,
    why,
    expires ? <Time key="ends" at={expires} /> : 'Never',
    <>
      {lastSeen ? <Time at={lastSeen} /> : <Badge>{areVisitsKept ? 'Never signed in' : 'Not known'}</Badge>}{' '}
      {isStale && <Badge tone="warn">Not seen for 90 days</Badge>}
    </>,
  ]
}
