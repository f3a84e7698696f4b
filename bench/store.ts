import { grants, people, serveFilled } from './fill'
import { alternate, megabytesOf, show, target } from './measure'
import { asAdmin, timing } from './setup'

export const needsPostgres = true

/** 100 for each person, spread over a year. */
const events = (count) =>
  `insert into audit_events (at, actor, action, target, detail)
     select now() - (1 - i / ${count * 100}.0) * interval '365 days', 'p' || i % ${count} || '@example.com',
       case when i % 97 = 0 then 'access.denied' else 'person.seen' end, 'p' || i % ${count} || '@example.com',
       '{"source": "google", "provider": null, "actorSubject": "accounts.google.com:108765432109876540001"}'
     from generate_series(1, ${count * 100}) i`

export async function run() {
  const fill = (count) => serveFilled([people(count), grants(count, 10), events(count)])
  const [small, large] = [await fill(1000), await fill(10_000)]
  const halfway = new Date(Date.now() - 180 * 86_400_000)
  const cursor = Buffer.from(JSON.stringify([+halfway, '0'])).toString('base64url')

  for (const path of [
    'audit',
    `audit?cursor=${cursor}`,
    'audit?person=p500@example.com',
    'audit?target=p500@example.com',
    'audit?action=access.denied',
    `audit?to=${halfway.toISOString()}`,
    'audit/days',
    'people',
    'people?q=p500@',
  ]) {
    const paging = ({ url }) => timing(`${url}/api/admin/${path}`, 60)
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
