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

export async function run() {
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
    const paging = ({ url }) => timing(`${url}/api/admin/${path}`, 40)
    const times = await alternate(7, {
      '100,000 events, 1,000 people': paging(small),
      '1,000,000 events, 10,000 people': paging(large),
    })
    show(`/api/admin/${path.replace(/(cursor|to)=.*/, '$1=(half a year back)')}`, 'ms', times.medians)
    const [tenth, whole] = Object.keys(times.medians)
    target('against a tenth', times.ratio(whole, tenth), { atMost: 2, floor: 3 })
  }

  const peaks = []
  for (const app of [small, large]) {
    const { body } = await fetch(`${app.url}/api/admin/audit?format=csv`, { headers: asAdmin() })
    let bytes = 0
    for await (const chunk of body) bytes += chunk.length
    peaks.push([`the server’s peak, exporting ${(bytes / 1e6).toFixed(0)} MB`, megabytesOf(app.pid, 'VmHWM')])
    await app.stop()
  }
  show('CSV export', 'MB', Object.fromEntries(peaks))
  target('against a tenth', peaks[1][1] / peaks[0][1], { atMost: 1.25, floor: 1.5 })
}
