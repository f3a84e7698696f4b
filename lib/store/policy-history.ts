// Stores each deployed policy with its differences from the previous one.
import { desc, eq, sql } from 'drizzle-orm'
import { hashPolicy, type CanonicalPolicy } from '../policy/diff/canonical-policy'
import { diffGroupLookup, type GroupLookup } from '../policy/diff/diff-group-lookup'
import { diffPolicies, wideningFirst, type PolicyDifference } from '../policy/diff/diff-policies'
import type { Db } from './db/driver'
import { sanitize } from './db/sanitize'
import { policies } from './db/schema'
import type { AuditEvent } from './model/audit-event'

const MAX_LISTED_POLICIES = 50
const MAX_DIFFERENCES_IN_EVENT = 50

export interface PolicyChange {
  at: string
  hash: string
  revision: string | null
  /** The differences from the previous policy. Null for the first policy on record. */
  differences: PolicyDifference[] | null
}

/** What a revision runs with. The group lookup affects access too, but is no part of the policy's hash. */
export interface DeployedPolicy {
  policy: CanonicalPolicy
  groupLookup: GroupLookup
  revision: string | null
}

/**
 * Stores a deployment's policy. Returns null, and adds no row, if it gives the same access as the latest
 * stored one. The caller's lock makes sure that, of several instances that start together, only one stores it.
 */
export async function recordPolicy(
  db: Db,
  { policy, groupLookup, revision }: DeployedPolicy,
  now: Date,
): Promise<PolicyChange | null> {
  const hash = hashPolicy(policy)
  const [previous] = await db
    .select({
      id: policies.id,
      at: policies.at,
      // The stored policy is fetched only if it differs.
      policyIfDifferent: sql<CanonicalPolicy | null>`case when ${policies.hash} <> ${hash} then ${policies.meaning} end`,
      groupLookup: sql<GroupLookup | null>`${policies.meaning} -> 'groupLookup'`,
    })
    .from(policies)
    .orderBy(desc(policies.at))
    .limit(1)
  const meaning = sanitize({ ...policy, groupLookup })
  const lookupDifferences = diffGroupLookup(previous?.groupLookup ?? groupLookup, groupLookup, policy)

  if (previous && !previous.policyIfDifferent && lookupDifferences.length === 0) {
    // An earlier release stored no group lookup. It is added here, so that the next change to it is noticed.
    if (!previous.groupLookup) await db.update(policies).set({ meaning }).where(eq(policies.id, previous.id))
    return null
  }

  const ruleDifferences = previous?.policyIfDifferent ? diffPolicies(previous.policyIfDifferent, policy) : []
  const differences = previous ? sanitize(wideningFirst([...lookupDifferences, ...ruleDifferences])) : null
  // The new row must sort after the previous one, which an earlier release may have dated by a fast clock.
  const at = new Date(Math.max(+now, +(previous?.at ?? 0) + 1))
  await db.insert(policies).values({ at, hash, revision, meaning, differences })
  return { at: at.toISOString(), hash, revision, differences }
}

export function createPolicyEvent({ at, hash, revision, differences }: PolicyChange): AuditEvent {
  const messages = differences?.map(({ message }) => message) ?? []
  const omittedCount = messages.splice(MAX_DIFFERENCES_IN_EVENT).length
  return {
    at,
    actor: 'deployment',
    action: 'iap:policy.changed',
    target: 'policy',
    detail: {
      revision,
      isFirst: differences === null,
      widens: differences?.some(({ widens }) => widens) ?? false,
      differences: messages
        .concat(omittedCount > 0 ? `And ${omittedCount} more, on /admin/policy.` : [])
        .join('\n'),
    },
    policy: hash,
    grantIds: [],
  }
}

/** Returns the latest policy changes, newest first. */
export async function listPolicies(db: Db): Promise<PolicyChange[]> {
  const { at, hash, revision, differences } = policies
  const rows = await db
    .select({ at, hash, revision, differences })
    .from(policies)
    .orderBy(desc(at))
    .limit(MAX_LISTED_POLICIES)
  return rows.map((row) => ({ ...row, at: row.at.toISOString() }))
}
