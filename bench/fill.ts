import { createPostgresDatabase, query } from '../test/support/postgres'
import { identityOf, person } from '../test/support/tokens'
import { serveApp } from './setup'

/** An app whose database has been filled by some statements. */
export async function serveFilled(statements, env) {
  const url = await createPostgresDatabase()
  const app = await serveApp({ DATABASE_URL: url, ...env }, '/api/admin/grants')
  await query(url, statements.join(';'))
  await query(url, 'vacuum analyze')
  return Object.assign(app, { databaseUrl: url })
}

// The person with the number i is p<i>@example.com.
export const identityFor = (i) =>
  `replace('${JSON.stringify(identityOf(person('p#')))}', '#', (${i})::text)::jsonb`

export const people = (count) =>
  `insert into people select 'accounts.google.com:p' || i, 'p' || i || '@example.com',
     'p' || i || '@example.com accounts.google.com:p' || i, ${identityFor('i')}, '[]',
     now() - interval '1 year', now() - i * interval '1 minute' from generate_series(1, ${count}) i`

export const grants = (count, step = 1) =>
  `insert into grants (email, role, reason, granted_by, created_at)
     select 'p' || i || '@example.com', 'auditor', 'Review', 'kim@example.com', now() from generate_series(1, ${count}, ${step}) i`

/** 100 for each person, spread over a year. */
export const events = (count) =>
  `insert into audit_events (at, actor, action, target, detail)
     select now() - (1 - i / ${count * 100}.0) * interval '365 days', 'p' || i % ${count} || '@example.com',
       case when i % 97 = 0 then 'access.denied' else 'person.seen' end, 'p' || i % ${count} || '@example.com',
       jsonb_build_object('source', 'google', 'provider', null, 'actorSubject', 'accounts.google.com:p' || i % ${count})
     from generate_series(1, ${count * 100}) i`
