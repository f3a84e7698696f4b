import { query } from '../test/support/postgres'
import { events, grants, identityFor, people, serveFilled } from './fill'
import { alternate, megabytesOf, show, target } from './measure'
import { asAdmin, timing } from './setup'

export const needsPostgres = true

const ID = '00000000-0000-4000-8000-000000000001'
/** The person 500 has been renamed, and all that they did half a year back was under one request. */
const BORROWED = `update people set actor = 'renamed@example.com' where actor = 'p500@example.com';
  insert into iap_admin_requests values ('${ID}', 'admin', 'Why', 60, 'accounts.google.com:p500', 'p500@example.com',
    ${identityFor(500)}, '{}', '[]', 'approved', now() - interval '200 days');
  insert into grants (id, subject, role, reason, granted_by, created_at, expires_at, request_id) values ('${ID}',
    'accounts.google.com:p500', 'admin', 'Why', 'kim', now() - interval '200 days', now() - interval '120 days', '${ID}');
  update audit_events set grant_ids = '{${ID}}' where actor = 'p500@example.com'
    and at between now() - interval '200 days' and now() - interval '120 days'`

/**
 * Three actions that only the oldest events have, which a search by time would reach last. Two are rare, and
 * one is a twelfth of the audit trail.
 */
const OLD_ACTIONS = `insert into audit_events (at, actor, action, target, detail)
    select now() - interval '360 days' + i * interval '1 hour', 'kim@example.com',
      (array['rare.first', 'rare.second'])[i % 2 + 1], 'order ' || i, '{}' from generate_series(1, 20) i;
  insert into audit_events (at, actor, action, target, detail)
    select at, actor, 'old.common', target, detail from audit_events where at < now() - interval '335 days'`

/** One approved request for each person, spread over the year, each with four events. */
const requests = (count) => `insert into iap_admin_requests
    (role, reason, minutes, subject, requested_by, identity, involved, decisions, status, created_at)
    select 'admin', i, 60, 'accounts.google.com:p' || i, 'p' || i || '@example.com', ${identityFor('i')}, '{}',
      '[{"by": "kim@example.com", "decision": "approved"}]', 'approved', now() - i * interval '365 days' / ${count}
    from generate_series(1, ${count}) i;
  insert into grants (subject, holder_name, role, reason, granted_by, created_at, expires_at, request_id)
    select subject, requested_by, role, reason, 'kim@example.com', created_at, created_at + interval '1 hour', id
    from iap_admin_requests where id <> '${ID}';
  insert into audit_events (at, actor, action, target, detail, grant_ids)
    select created_at + minute * interval '1 minute', holder_name, action, coalesce(path, holder_name),
      jsonb_build_object('requestId', request_id, 'actorSubject', subject), case when minute > 0 then array[id] end
    from grants, (values (0, 'request.created', null), (0, 'grant.created', null), (1, 'iap:role.used', '/admin'),
      (2, 'iap:role.used', '/admin/people')) event (minute, action, path) where holder_name is not null`

const markBreakGlass = (condition) => `update iap_admin_requests set decisions = '[]' where ${condition};
  update grants set granted_by = holder_name where ${condition}`

/**
 * 210,000 events a year, of the same 1,000 people. One event in 101 is Kim's, one in 11 of the others is a refusal,
 * and the rest are visits. Lee did as much as Kim in the oldest year, and has left.
 */
const history = (years) => `insert into audit_events (at, actor, action, target, detail)
  select now() - (${years} - i / 210000.0) * interval '365 days', name || '@example.com', action,
    case action when 'person.seen' then name || '@example.com' when 'access.denied' then '/admin' else 'Order ' || i end,
    jsonb_build_object('actorSubject', 'accounts.google.com:' || name)
  from generate_series(1, ${years * 210_000}) i,
    lateral (select case when i % 101 = 0 then 'kim' when i % 101 = 1 and i < 210000 then 'lee' else 'p' || i % 1000 end) a (name),
    lateral (select case when name !~ '^p' then 'refund.issued' when i % 11 = 0 then 'access.denied' else 'person.seen' end) b (action)`

export async function run() {
  await measureMorePeople()
  await measureMoreYears()
}

async function measureMoreYears() {
  const fill = (years) => serveFilled([people(1000), history(years)])
  const [small, large] = [await fill(1), await fill(10)]
  const paths = ['p501', 'kim', 'lee'].flatMap((name) =>
    ['audit', 'audit/days'].map((path) => `${path}?exclude=person.seen&person=${name}@example.com`),
  )
  for (const path of [...paths, 'audit?target=order+101', 'audit?target=/ADMIN']) {
    await compareSizes(small, large, path, '', ['210,000 events in a year', '2,100,000 events in ten years'])
  }
  await Promise.all([small.stop(), large.stop()])
}

async function measureMorePeople() {
  const fill = (count) => serveFilled([people(count), grants(count, 10), events(count), BORROWED])
  const [small, large] = [await fill(1000), await fill(10_000)]
  const halfway = new Date(Date.now() - 180 * 86_400_000)
  const cursor = Buffer.from(JSON.stringify([+halfway, '0'])).toString('base64url')

  for (const path of [
    'audit',
    `audit?cursor=${cursor}`,
    'audit?person=p501@example.com',
    'audit?person=accounts.google.com:p500',
    'audit?person=renamed@example.com',
    `audit?grant=${ID}`,
    `audit?request=${ID}`,
    'audit?target=p500@example.com',
    'audit?action=access.denied',
    `audit?to=${halfway.toISOString()}`,
    'audit/days',
    'people',
    'people?q=p500@',
  ]) {
    await compareSizes(small, large, path)
  }

  const peaks = []
  for (const app of [small, large]) {
    const { body } = await fetch(`${app.url}/api/admin/audit?format=csv`, { headers: asAdmin() })
    let bytes = 0
    for await (const chunk of body) bytes += chunk.length
    peaks.push([`the server’s peak, exporting ${(bytes / 1e6).toFixed(0)} MB`, megabytesOf(app.pid, 'VmHWM')])
  }
  show('CSV export', 'MB', Object.fromEntries(peaks))
  target('against a tenth', peaks[1][1] / peaks[0][1], { atMost: 1.25, floor: 1.5 })

  await measureFilters(small, large, cursor)
  await Promise.all([small.stop(), large.stop()])
}

async function measureFilters(small, large, cursor) {
  async function addToBoth(statements) {
    for (const [{ databaseUrl }, count] of [
      [small, 1000],
      [large, 10_000],
    ]) {
      await query(databaseUrl, statements(count).join(';'))
      await query(databaseUrl, 'vacuum analyze')
    }
  }

  await addToBoth((count) => [
    OLD_ACTIONS,
    requests(count),
    markBreakGlass(`reason in ('${count - 1}', '${count}')`),
  ])
  const commonActions = [
    'person.seen',
    'access.denied',
    'old.common',
    'request.created',
    'grant.created',
    'iap:role.used',
  ]
  for (const path of [
    'audit?action=person.seen&action=access.denied',
    'audit?action=rare.first&action=rare.second',
    'audit?action=old.common&action=rare.first',
    'audit?exclude=person.seen',
    `audit?exclude=person.seen&cursor=${cursor}`,
    'audit?exclude=person.seen&person=p501@example.com',
    `audit?${commonActions.map((action) => `exclude=${action}`).join('&')}`,
    'audit/days?exclude=person.seen',
  ]) {
    await compareSizes(small, large, path)
  }
  await compareSizes(small, large, 'audit?breakGlass=true', ', with 2 break-glass requests')

  await addToBoth(() => [markBreakGlass(`reason like '%00'`)])
  for (const path of ['audit?breakGlass=true', `audit?breakGlass=true&cursor=${cursor}`]) {
    await compareSizes(small, large, path, ', with 1 request in 100 break-glass')
  }
}

const SIZES = ['100,000 events, 1,000 people', '1,000,000 events, 10,000 people']

async function compareSizes(small, large, path, note = '', [tenth, whole] = SIZES) {
  const paging = ({ url }) => timing(`${url}/api/admin/${path}`, 40)
  const times = await alternate(7, { [tenth]: paging(small), [whole]: paging(large) })
  show(`/api/admin/${path.replace(/(cursor|to)=.*/, '$1=(half a year back)')}${note}`, 'ms', times.medians)
  target('against a tenth', times.ratio(whole, tenth), { atMost: 2, floor: 3 })
}
