import { eq, type SQL } from 'drizzle-orm'
import {
  bigint,
  boolean,
  customType,
  date,
  integer,
  jsonb,
  pgTable,
  text,
  timestamp,
  uuid,
} from 'drizzle-orm/pg-core'
import type { Identity } from '../../iap/identity'
import type { CanonicalPolicy } from '../../policy/diff/canonical-policy'
import type { GroupLookup } from '../../policy/diff/diff-group-lookup'
import type { PolicyDifference } from '../../policy/diff/diff-policies'
import type { RequestDecision, StoredRequestStatus } from '../model/access-request'
import type { EventDetail } from '../model/audit-event'
import type { StoredGroupLookup } from '../model/visit'
import { sanitize } from './sanitize'

// The columns as queries see them. The migrations in this folder create the tables, constraints and indexes.

const instant = (name: string) => timestamp(name, { withTimezone: true, precision: 3 })

/** An identity stored by an earlier release lacks the fields that were added since. */
const identity = customType<{ data: Identity; driverData: string | Partial<Identity> }>({
  dataType: () => 'jsonb',
  toDriver: (value) => JSON.stringify(sanitize(value)),
  fromDriver: (value) => ({ principal: null, customClaims: {}, ...(value as Partial<Identity>) }) as Identity,
})

/** One row for each subject, as of their last visit. Only the groups that the policy names are stored. */
export const people = pgTable('people', {
  subject: text('subject').primaryKey(),
  actor: text('actor').notNull(),
  searchText: text('search_text').notNull(),
  identity: identity('identity').notNull(),
  groups: jsonb('groups').$type<readonly string[]>().notNull(),
  /** The last group lookup that succeeded. Null if there was none. An earlier release does not update it. */
  groupLookup: jsonb('group_lookup').$type<StoredGroupLookup>(),
  firstSeenAt: instant('first_seen_at').notNull(),
  lastSeenAt: instant('last_seen_at').notNull(),
  /** When the person was last offboarded. They count as offboarded until they have returned. */
  offboardedAt: instant('offboarded_at'),
  /** When the app recorded, with an event, that the person signed in after that offboarding. */
  returnedAt: instant('returned_at'),
  /** When the person last passed a check of each role, to the day. */
  rolesUsedAt: jsonb('roles_used_at').$type<Record<string, string>>(),
  /** For each role that a rule gives the person, the first visit of those since which it always has. */
  rolesSince: jsonb('roles_since').$type<Record<string, string>>(),
})

/** When the app began to record the use of roles. After a restore there may be two rows, and the earlier counts. */
export const useRecording = pgTable('iap_admin_use_recording', { since: instant('since').notNull() })

/** Each list of groups that a policy has named. A person's group lookup refers to one by its hash. */
export const groupLists = pgTable('iap_admin_group_lists', {
  hash: text('hash').notNull(),
  groups: jsonb('groups').$type<readonly string[]>().notNull(),
})

/** The emails and subjects that were offboarded before anybody had signed in with them. */
export const offboardedNames = pgTable('iap_admin_offboarded_names', {
  name: text('name').notNull(),
  at: instant('at').notNull(),
})

export const reviews = pgTable('iap_admin_reviews', {
  id: uuid('id').primaryKey().defaultRandom(),
  completedAt: instant('completed_at').notNull(),
  completedBy: text('completed_by').notNull(),
  note: text('note'),
  policy: text('policy').notNull(),
  count: integer('count').notNull(),
  /** The review's rows as JSON, in the form that earlier releases read and write. */
  rows: text('rows').notNull(),
  /** When the copy was made. This and `copy` are null in a review that an earlier release stored. */
  startedAt: instant('started_at'),
  /** A `ReviewCopy` as JSON. */
  copy: text('copy'),
})

/** It has one row at most. It is a table of its own, because earlier releases list every review as completed. */
export const openReviews = pgTable('iap_admin_open_reviews', {
  id: uuid('id').primaryKey().defaultRandom(),
  startedAt: instant('started_at').notNull(),
  startedBy: text('started_by').notNull(),
  policy: text('policy').notNull(),
  count: integer('count').notNull(),
  copy: text('copy').notNull(),
  rows: text('rows').notNull(),
})

/**
 * The times at which each subject had each name (see `actorOf`). Triggers on audit_events and people fill it.
 */
export const actorNames = pgTable('iap_admin_names', {
  subject: text('subject').notNull(),
  name: text('name').notNull(),
  since: instant('since').notNull(),
})

export const policies = pgTable('iap_admin_policies', {
  id: uuid('id').primaryKey().defaultRandom(),
  at: instant('at').notNull(),
  hash: text('hash').notNull(),
  revision: text('revision'),
  /** The canonical policy, and how its groups were looked up. `meaning` is the stored spelling. */
  meaning: jsonb('meaning').$type<CanonicalPolicy & { groupLookup?: GroupLookup }>().notNull(),
  /** The differences from the previous policy. Null for the first policy. */
  differences: jsonb('differences').$type<PolicyDifference[]>(),
})

export const grants = pgTable('grants', {
  id: uuid('id').primaryKey().defaultRandom(),
  email: text('email'),
  subject: text('subject'),
  role: text('role').notNull(),
  reason: text('reason').notNull(),
  grantedBy: text('granted_by').notNull(),
  createdAt: instant('created_at').notNull(),
  expiresAt: instant('expires_at'),
  revokedAt: instant('revoked_at'),
  requestId: uuid('request_id'),
  /** The stored spelling of "parent grant": the just-in-time grant under which an admin made this one. */
  /** The parent grant: the just-in-time grant of the admin who made this one. */
  borrowedFrom: uuid('borrowed_from'),
  /** For a grant from an access request, the requester's verified email, or else their subject. */
  holderName: text('holder_name'),
})

/** Matches break-glass grants. Only a requested grant has a holder's name, and nobody approves their own request. */
export const IS_BREAK_GLASS: SQL = eq(grants.grantedBy, grants.holderName)

/** Tells each instance's grant cache which grants have changed and who was offboarded. Triggers maintain it. */
export const grantChanges = pgTable('iap_admin_grant_changes', {
  id: bigint('id', { mode: 'number' }).primaryKey().generatedAlwaysAsIdentity(),
  stamp: uuid('stamp').notNull().defaultRandom(),
  /** Null means that any grant may have changed. */
  grantId: uuid('grant_id'),
  /** Set if the row reports an offboarding. Its `grantId` then belongs to no grant. */
  offboardedSubject: text('offboarded_subject'),
})

export const requests = pgTable('iap_admin_requests', {
  id: uuid('id').primaryKey().defaultRandom(),
  role: text('role').notNull(),
  reason: text('reason').notNull(),
  /** The time that a grant would get. An approver shortens it here, so that an earlier release honours that too. */
  minutes: integer('minutes').notNull(),
  /** Null until the first decision, and then the `minutes` that the request began with. */
  requestedMinutes: integer('requested_minutes'),
  subject: text('subject').notNull(),
  requestedBy: text('requested_by').notNull(),
  identity: identity('identity').notNull(),
  /** The emails and subjects of the requester and of the approvers so far, none of whom may decide next. */
  involved: text('involved').array().notNull(),
  decisions: jsonb('decisions').$type<RequestDecision[]>().notNull(),
  /** An expired request is still stored as `pending`. */
  status: text('status').$type<StoredRequestStatus>().notNull(),
  createdAt: instant('created_at').notNull(),
})

/** The outbox's chat messages. "notices" is the stored and published spelling of "notifications". */
export const notifications = pgTable('iap_admin_notices', {
  id: bigint('id', { mode: 'number' }).primaryKey().generatedAlwaysAsIdentity(),
  text: text('text').notNull(),
  isUrgent: boolean('is_urgent').notNull(),
  pendingRequestId: uuid('request_id'),
  /** Emails and subjects of the person whom the message is about. Null in an earlier release's message. */
  principals: text('principals').array(),
  failures: integer('failures').notNull().default(0),
  /** Why the webhook refused this message. It is retried at `retryAt`, or never if that is null. */
  refusal: text('refusal'),
  retryAt: instant('retry_at'),
  createdAt: instant('created_at').notNull().defaultNow(),
})

/** A single row that all instances share. No instance may post to the webhook before `freeAt`. */
export const webhookState = pgTable('iap_admin_webhook', {
  id: boolean('id').primaryKey().default(true),
  freeAt: instant('free_at').notNull().defaultNow(),
  sentAt: instant('sent_at'),
  failure: text('failure'),
})

export const auditEvents = pgTable('audit_events', {
  id: bigint('id', { mode: 'number' }).primaryKey().generatedAlwaysAsIdentity(),
  at: instant('at').notNull(),
  actor: text('actor').notNull(),
  action: text('action').notNull(),
  target: text('target').notNull(),
  detail: jsonb('detail').$type<EventDetail>().notNull(),
  onceKey: text('once_key'),
  policy: text('policy'),
  grantIds: uuid('grant_ids').array(),
})

/** The events' targets that have a capital letter. Triggers on audit_events maintain it. */
export const targetSpellings = pgTable('iap_admin_targets', { target: text('target').notNull() })

/** The number of events for each UTC day and action, for the chart. A trigger maintains it. */
export const auditDays = pgTable('audit_days', {
  day: date('day').notNull(),
  action: text('action').notNull(),
  count: integer('count').notNull(),
})

export const schemaVersions = pgTable('iap_admin_versions', { version: integer('version').primaryKey() })
export const appliedMigrations = pgTable('iap_admin_migrations', {
  name: text('name').primaryKey(),
  hash: text('hash').notNull(),
})
