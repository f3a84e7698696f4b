import { parsePolicy } from '../lib/policy/parse/parse-policy'
import { POLICY } from '../test/support/app'
import { query } from '../test/support/postgres'
import { grants, people, serveFilled } from './fill'
import { alternate, megabytesOf, show, target } from './measure'
import { asAdmin, folder, timeRequest, timing } from './setup'

export const needsPostgres = true

/** Everybody loses viewer, and each is listed for billing. */
function policyFor(count) {
  const addresses = Array.from({ length: count }, (_, i) => `p${i}@example.com`)
  return POLICY.replace('domain: example.com', 'domain: other.example').replace(
    'billing: {}',
    `billing: { allow: [{ email: [${addresses.join(', ')}] }] }`,
  )
}

export async function run() {
  const fill = (count) => serveFilled([people(count), grants(count, 10)])
  const apps = { 1000: await fill(1000), 10_000: await fill(10_000) }
  const bodies = {
    '/api/admin/policy/preview': (count) => ({ policy: policyFor(count) }),
    '/api/admin/reviews': (count) => ({ version: versions[count] }),
  }
  const versions = {}
  for (const [count, { url }] of Object.entries(apps)) {
    const response = await fetch(`${url}/api/admin/reviews/current`, { headers: asAdmin() })
    versions[count] = (await response.json()).version
  }
  // Reviews are completed first, so that the page and the changes have one to compare with.
  const paths = [
    '/api/admin/reviews',
    '/api/admin/reviews/current',
    '/admin/review',
    '/api/admin/review?reach=all',
    '/api/admin/policy/preview',
  ]
  for (const path of paths) {
    const once = (count) =>
      timing(
        apps[count].url + path,
        1,
        bodies[path] ? { method: 'POST', body: JSON.stringify(bodies[path](count)) } : {},
      )
    const times = await alternate(7, { '1,000 people': once(1000), '10,000 people': once(10_000) })
    show(path, 'ms', times.medians)
    target('seconds at 10,000', times.medians['10,000 people'] / 1000, { atMost: 2, floor: 4 })
    target('against a tenth', times.ratio('10,000 people', '1,000 people'), { atMost: 12, floor: 20 })

    const longest = await findSlowestMeanwhile(apps[10_000], once(10_000)())
    target('the slowest /api/me meanwhile, in ms', longest, { atMost: 200, floor: 500 })
  }
  await Promise.all(Object.values(apps).map((app) => app.stop()))
  await runLargeReview()
}

async function findSlowestMeanwhile(app, work) {
  let [isDone, longest] = [false, 0]
  const done = work.finally(() => (isDone = true))
  while (!isDone) longest = Math.max(longest, await timeRequest(`${app.url}/api/me`))
  await done
  return longest
}

/** Each person is in five groups. Half were last seen by an earlier release, which listed their other groups too. */
const IN_GROUPS = `
  with lookup as (select group_lookup as of_admin from people where actor = 'kim@example.com'),
  lists as (
    select i, jsonb_agg(name) filter (where is_member) as own, jsonb_agg(name) filter (where not is_member) as others
    from generate_series(1, 10000) i, generate_series(0, 299) g,
      lateral (select 'g' || g || '@example.com' as name, (g - i) % 60 = 0 as is_member) _ group by i)
  update people set groups = own, group_lookup = jsonb_build_object('email', actor, 'settings', of_admin -> 'settings') ||
    case when i % 2 = 0 then jsonb_build_object('notMemberOf', others) else of_admin - 'email' end
  from lists, lookup where actor = 'p' || i || '@example.com'`

const changeAccess = (role) => `
  insert into grants (email, role, reason, granted_by, created_at)
  select 'p' || i || '@example.com', '${role}', 'Quarter-end close', 'kim@example.com', now() from generate_series(1, 300) i;
  update people set last_seen_at = now() - interval '100 days' where actor like 'p2%'`

async function runLargeReview() {
  const otherRoles = parsePolicy(POLICY).roles.length - 1
  const roles = Array.from(
    { length: 500 - otherRoles },
    (_, i) => `role_${i}: { allow: [{ group: g${i % 300}@example.com }] }`,
  )
  const policy = POLICY.replace('billing: {}', roles.join('\n  '))
  const app = await serveFilled([people(10_000), grants(10_000, 10), IN_GROUPS], {
    IAP_POLICY_FILE: folder.write('large.yaml', policy),
  })
  const figures = { seconds: {}, largestPage: 0, slowest: 0 }
  async function send(name, path, body) {
    const start = performance.now()
    const init = { headers: asAdmin(), ...(body && { method: 'POST', body: JSON.stringify(body) }) }
    const answer = fetch(app.url + path, init).then(async (response) => {
      const text = await response.text()
      if (!response.ok) throw new Error(text)
      figures.seconds[name] = (performance.now() - start) / 1000
      return text
    })
    figures.slowest = Math.max(figures.slowest, await findSlowestMeanwhile(app, answer))
    if (body) return JSON.parse(await answer)
    figures.largestPage = Math.max(figures.largestPage, Buffer.byteLength(await answer))
  }

  // The second review has the first to compare with.
  let count
  for (const round of [1, 2]) {
    const open = await send('starting', '/api/admin/reviews/open', {})
    await query(app.databaseUrl, changeAccess(`role_${round}`))
    for (const tab of ['attention', 'roles', 'people']) {
      await send(`the tab ${tab}`, `/admin/review?tab=${tab}`)
    }
    await Promise.all([1, 2, 3].map(() => send('three pages at once', '/admin/review')))
    ;({ count } = await send('signing', '/api/admin/reviews', { openId: open.id }))
  }
  show(`A review of 10,000 people, 500 roles and 300 groups, with ${count} rows`, 's', figures.seconds)
  target('the server’s peak memory, in MB', megabytesOf(app.pid, 'VmHWM'), { atMost: 384 })
  target('the largest page, in MB', figures.largestPage / 1e6, { atMost: 1 })
  target('the slowest /api/me meanwhile, in ms', figures.slowest, { atMost: 250, floor: 500 })
  await app.stop()
}
