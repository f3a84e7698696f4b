import { TOKEN_HEADER } from '../lib/iap/protocol'
import { POLICY } from '../test/support/app'
import { onCorpDevice, person } from '../test/support/tokens'
import { identityFor, serveFilled } from './fill'
import { alternate, show, target } from './measure'
import { folder, key, timing } from './setup'

export const needsPostgres = true

/** From 100 people over 100 days. A third is approved, and a third was left to lapse or is still pending. */
const requests = (count) => [
  `insert into iap_admin_requests (role, reason, minutes, subject, requested_by, identity, involved, decisions, status, created_at)
     select 'billing', 'Review', 60, 'accounts.google.com:p' || i % 100, 'p' || i % 100 || '@example.com', ${identityFor('i % 100')},
       array['accounts.google.com:p' || i % 100], '[]', (array['approved', 'rejected', 'pending'])[i % 3 + 1],
       now() - case when i <= 300 then i * interval '1 minute' else i * interval '100 days' / ${count} end
     from generate_series(1, ${count}) i`,
  `insert into grants (subject, role, reason, granted_by, created_at, expires_at, request_id)
     select subject, role, reason, 'kim@example.com', created_at, created_at + interval '1 hour', id
     from iap_admin_requests where status = 'approved'`,
]

export async function run() {
  const IAP_POLICY_FILE = folder.write(
    'requests.yaml',
    POLICY.replace('billing: {}', 'billing: { request: { allow: [{ domain: example.com }] } }'),
  )
  const [small, large] = [
    await serveFilled(requests(10_000), { IAP_POLICY_FILE }),
    await serveFilled(requests(100_000), { IAP_POLICY_FILE }),
  ]
  for (const [path, name] of [
    ['?view=mine', 'p7'],
    ['?view=to_decide', 'kim'],
    ['/count', 'kim'],
  ]) {
    const paging = ({ url }) =>
      timing(`${url}/api/requests${path}`, 40, {
        headers: { [TOKEN_HEADER]: key.sign(person(name, onCorpDevice)) },
      })
    const times = await alternate(7, { '10,000 requests': paging(small), '100,000 requests': paging(large) })
    show(`/api/requests${path}`, 'ms', times.medians)
    target('against a tenth', times.ratio('100,000 requests', '10,000 requests'), { atMost: 2, floor: 3 })
  }
  await Promise.all([small.stop(), large.stop()])
}
