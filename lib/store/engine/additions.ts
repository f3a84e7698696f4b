/** Known by its name, and never changed once it has run. */
export interface Migration {
  name: string
  sql: string
}

/**
 * Changes that leave every earlier release working, as Cloud Run runs two revisions at once and rolls
 * back in a click. So: new tables, indexes and triggers, and columns that may be null. A new table's name
 * starts with iap_admin_, which keeps it apart from a company's own.
 */
export const ADDITIONS: readonly Migration[] = [
  {
    // Triggers, so that a change by an earlier release or by hand is noticed too. Writers take turns
    // until they commit, and so the numbers become visible in order.
    name: 'grant-changes',
    sql: `
      create table iap_admin_grant_changes (
        id bigint primary key generated always as identity,
        stamp uuid not null default gen_random_uuid(),
        grant_id uuid
      );
      create function iap_admin_lock_grants() returns trigger language plpgsql as $$
      begin
        perform pg_advisory_xact_lock(hashtext('iap-admin grants'));
        return null;
      end $$;
      create function iap_admin_note_grant() returns trigger language plpgsql set search_path from current as $$
      begin
        insert into iap_admin_grant_changes (grant_id) values (coalesce(old.id, new.id));
        return null;
      end $$;
      create trigger lock_grants before insert or update or delete or truncate on grants
        for each statement execute function iap_admin_lock_grants();
      create trigger note_grant after insert or update or delete on grants
        for each row execute function iap_admin_note_grant();
      create trigger note_all_grants after truncate on grants
        for each statement execute function iap_admin_note_grant();
      insert into iap_admin_grant_changes default values;
      create index people_by_principal on people ((identity ->> 'principal'));`,
  },
  {
    name: 'requests',
    sql: `
      create table iap_admin_requests (
        id uuid primary key default gen_random_uuid(),
        role text not null,
        reason text not null,
        minutes integer not null,
        subject text not null,
        requested_by text not null,
        identity jsonb not null,
        involved text[] not null,
        decisions jsonb not null,
        status text not null,
        created_at timestamptz(3) not null
      );
      create index iap_admin_requests_by_subject on iap_admin_requests (subject, created_at, id);
      create index iap_admin_requests_by_name on iap_admin_requests (requested_by, created_at);
      create index iap_admin_requests_pending on iap_admin_requests (created_at, id) where status = 'pending';

      alter table grants add request_id uuid, add borrowed_from uuid, add holder_name text;
      create unique index grants_by_request on grants (request_id) where request_id is not null;
      create index grants_by_lender on grants (borrowed_from) where borrowed_from is not null;
      create index grants_by_holder on grants ((coalesce(email, subject)), created_at);

      create table iap_admin_notices (
        id bigint primary key generated always as identity,
        text text not null,
        is_urgent boolean not null,
        failures integer not null default 0,
        created_at timestamptz(3) not null default now()
      );
      create table iap_admin_webhook (
        id boolean primary key default true check (id),
        free_at timestamptz(3) not null default now(),
        sent_at timestamptz(3),
        failure text
      );
      insert into iap_admin_webhook default values;`,
  },
]
