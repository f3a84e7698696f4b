/** A migration that is identified by its name. Its SQL is hashed, and must never change once it has run. */
export interface Migration {
  name: string
  sql: string
  /** Tables to lock exclusively first, because the previous revision is still using them. */
  locks?: readonly string[]
}

/**
 * Migrations that leave every earlier release working (see migration-runner.ts). They may add tables,
 * indexes, triggers and nullable columns. A new table's name starts with `iap_admin_`, which keeps it apart
 * from the company's tables.
 */
export const ADDITIVE_MIGRATIONS: readonly Migration[] = [
  {
    // Creates the grant change feed (see grants/change-feed.ts). Triggers fill it, so that it also has
    // changes made by an earlier release or by hand.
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
  {
    // pg_restore may find that the app has already created the tables and written a few rows. One conflicting
    // row would fail the restore of its whole table, so these triggers resolve the conflicts. They fire only
    // when search_path is empty, which is so only during a restore.
    name: 'restore',
    locks: [
      'people',
      'audit_events',
      'audit_days',
      'iap_admin_grant_changes',
      'iap_admin_notices',
      'iap_admin_webhook',
    ],
    sql: `
      alter function count_audit_events() set search_path from current;

      -- Ids by the clock, which are past all that an earlier database has given out.
      select setval(pg_get_serial_sequence('audit_events', 'id'), base),
        setval(pg_get_serial_sequence('iap_admin_notices', 'id'), base)
      from (select (extract(epoch from clock_timestamp()) * 10000)::bigint) clock (base);

      -- Not from the sequence, which a restore sets back: a change with a lower number would go unread.
      create or replace function iap_admin_note_grant() returns trigger language plpgsql
      set search_path from current as $$
      begin
        insert into iap_admin_grant_changes (id, grant_id) overriding system value
        select coalesce(max(id), 0) + 1, coalesce(old.id, new.id) from iap_admin_grant_changes;
        return null;
      end $$;

      create or replace function iap_admin_restore_row() returns trigger language plpgsql
      set search_path from current as $$
      declare clashes integer := 1;
      begin
        execute format('lock table %I in share row exclusive mode', tg_table_name);
        if tg_table_name = 'audit_events' then
          update audit_events set once_key = null where once_key = new.once_key;
          return new;
        elsif tg_table_name = 'people' then
          update people set first_seen_at = least(first_seen_at, new.first_seen_at) where subject = new.subject;
          get diagnostics clashes = row_count;
        -- The days are left out, since the events count themselves as they come.
        elsif tg_table_name <> 'audit_days' then
          execute format('select count(*) from %I where %I = ($1).%2$I', tg_table_name, tg_argv[0])
            into clashes using new;
        end if;
        if clashes > 0 then return null; end if;
        return new;
      end $$;

      do $$
      declare name text; key text;
      begin
        for name, key in values ('audit_events', ''), ('audit_days', ''), ('people', ''), ('iap_admin_webhook', 'id'),
          ('iap_admin_grant_changes', 'id'), ('iap_admin_migrations', 'name'), ('iap_admin_versions', 'version')
        loop
          execute format('create trigger restore_row before insert on %I for each row
            when (current_setting(''search_path'') = '''') execute function iap_admin_restore_row(%L)', name, key);
        end loop;
      end $$;`,
  },
  {
    name: 'refused-notices',
    locks: ['iap_admin_notices'],
    sql: 'alter table iap_admin_notices add refusal text, add retry_at timestamptz(3)',
  },
  {
    // This adds no index to the audit trail, because building one would block the previous revision's writes.
    // The events of a person or a grant are found through iap_admin_names instead, which lists the names that
    // each subject has had. That table has no unique key, so that no writer waits for another. A duplicate
    // row does no harm.
    name: 'whole-answer',
    locks: ['people', 'audit_events'],
    sql: `
      alter table people add offboarded_at timestamptz(3);
      alter table audit_events add policy text, add grant_ids uuid[];

      create table iap_admin_policies (
        id uuid primary key default gen_random_uuid(),
        at timestamptz(3) not null,
        hash text not null,
        revision text,
        meaning jsonb not null,
        differences jsonb
      );

      create table iap_admin_names (subject text not null, name text not null, since timestamptz(3) not null);
      create index iap_admin_names_by_subject on iap_admin_names (subject, since);
      create index iap_admin_names_by_name on iap_admin_names (name);
      create function iap_admin_note_names() returns trigger language plpgsql set search_path from current as $$
      begin
        insert into iap_admin_names (subject, name, since)
        select subject, actor, since from (
          select left(detail ->> 'actorSubject', 600), actor, min(at) from added
          where detail ->> 'actorSubject' is not null group by 1, 2) seen (subject, actor, since)
        where actor is distinct from (select name from iap_admin_names known
          where known.subject = seen.subject and known.since <= seen.since order by known.since desc limit 1);
        return null;
      end $$;
      create trigger note_names after insert on audit_events referencing new table as added
        for each statement execute function iap_admin_note_names();`,
  },
  {
    // Fills iap_admin_names from existing events. It is a separate migration because it reads the whole audit
    // trail, and must not hold the table locks of the previous one meanwhile.
    name: 'earlier-names',
    sql: `
        insert into iap_admin_names (subject, name, since)
        select subject, actor, since from (
          select left(detail ->> 'actorSubject', 600), actor, min(at) from audit_events
          where detail ->> 'actorSubject' is not null group by 1, 2) seen (subject, actor, since)
        where actor is distinct from (select name from iap_admin_names known
          where known.subject = seen.subject and known.since <= seen.since order by known.since desc limit 1);
        analyze iap_admin_names`,
  },
  {
    name: 'notification-request',
    locks: ['iap_admin_notices'],
    sql: 'alter table iap_admin_notices add request_id uuid',
  },
  {
    // The trigger stores both ends of a change of email: the last visit under the old one, and the first under
    // the new one. It also covers the visits that an earlier release stores.
    name: 'access-reviews',
    locks: ['people'],
    sql: `
      alter table people add group_lookup jsonb, add returned_at timestamptz(3);
      update people set returned_at = last_seen_at where last_seen_at > offboarded_at;

      create function iap_admin_note_rename() returns trigger language plpgsql set search_path from current as $$
      begin
        insert into iap_admin_names (subject, name, since)
        values (old.subject, old.actor, least(old.last_seen_at, new.last_seen_at - interval '1 millisecond')),
          (new.subject, new.actor, new.last_seen_at);
        return null;
      end $$;
      create trigger note_rename after update of actor on people
        for each row when (old.actor <> new.actor) execute function iap_admin_note_rename();
      insert into iap_admin_names (subject, name, since)
      select subject, actor, last_seen_at from people
      where actor is distinct from (select name from iap_admin_names known
        where known.subject = people.subject order by known.since desc limit 1);

      create table iap_admin_offboarded_names (name text not null, at timestamptz(3) not null);
      create index iap_admin_offboarded_names_by_name on iap_admin_offboarded_names (name);

      create table iap_admin_reviews (
        id uuid primary key default gen_random_uuid(),
        completed_at timestamptz(3) not null,
        completed_by text not null,
        note text,
        policy text not null,
        count integer not null,
        rows text not null
      );`,
  },
  {
    name: 'notification-order',
    locks: ['iap_admin_notices'],
    sql: 'alter table iap_admin_notices add principals text[]',
  },
  {
    // The feed row has an all-zero grant id, which is how earlier releases recognize an offboarding. The trigger
    // also covers the offboardings that they store.
    name: 'offboarding-feed',
    locks: ['people', 'iap_admin_grant_changes'],
    sql: `
      alter table iap_admin_grant_changes add offboarded_subject text;
      create function iap_admin_note_offboarding() returns trigger language plpgsql set search_path from current as $$
      begin
        perform pg_advisory_xact_lock(hashtext('iap-admin grants'));
        insert into iap_admin_grant_changes (id, grant_id, offboarded_subject) overriding system value
        select coalesce(max(id), 0) + 1, '00000000-0000-0000-0000-000000000000', new.subject
        from iap_admin_grant_changes;
        return null;
      end $$;
      create trigger note_offboarding after update of offboarded_at on people
        for each row when (new.offboarded_at >= new.last_seen_at) execute function iap_admin_note_offboarding();`,
  },
  {
    name: 'approved-minutes',
    locks: ['iap_admin_requests'],
    sql: 'alter table iap_admin_requests add requested_minutes integer',
  },
  {
    // The two small tables have no unique key, so that a restore cannot clash with what the app has written.
    name: 'open-reviews',
    locks: ['people', 'iap_admin_reviews'],
    sql: `
      alter table people add roles_used_at jsonb, add roles_since jsonb;
      create table iap_admin_use_recording (since timestamptz(3) not null);
      insert into iap_admin_use_recording values (now());
      create table iap_admin_group_lists (hash text not null, groups jsonb not null);

      alter table iap_admin_reviews add started_at timestamptz(3), add copy text;
      create table iap_admin_open_reviews (
        id uuid primary key default gen_random_uuid(),
        started_at timestamptz(3) not null,
        started_by text not null,
        policy text not null,
        count integer not null,
        copy text not null,
        rows text not null
      );`,
  },
  {
    // The target filter ignores case by looking up the spellings that have a capital letter, because building
    // an index on the audit trail would block the previous revision's writes. The table has no unique key, so
    // that no writer waits for another. A spelling is deleted with its last event.
    name: 'target-spellings',
    locks: ['audit_events'],
    sql: `
      create table iap_admin_targets (target text not null);
      create index iap_admin_targets_by_lower on iap_admin_targets (lower(target));
      create function iap_admin_note_targets() returns trigger language plpgsql set search_path from current as $$
      begin
        if tg_op = 'INSERT' then
          insert into iap_admin_targets select distinct target from changed where target <> lower(target)
          and not exists (select from iap_admin_targets known
            where lower(known.target) = lower(changed.target) and known.target = changed.target);
        else
          delete from iap_admin_targets known where target in (select target from changed)
          and not exists (select from audit_events where target = known.target);
        end if;
        return null;
      end $$;
      create trigger note_targets after insert on audit_events referencing new table as changed
        for each statement execute function iap_admin_note_targets();
      create trigger forget_targets after delete on audit_events referencing old table as changed
        for each statement execute function iap_admin_note_targets();`,
  },
  {
    // This reads the whole audit trail, and so must not hold the previous migration's lock.
    name: 'earlier-targets',
    sql: `
      insert into iap_admin_targets select distinct target from audit_events where target <> lower(target);
      analyze iap_admin_targets`,
  },
]
