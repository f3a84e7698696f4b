import * as z from 'zod'
import { labelOf } from '../../../iap/identity'
import { findAdminOutlook, warnOfAdminOutlook } from '../../../policy/analysis/admins'
import { toCanonicalPolicy } from '../../../policy/diff/canonical-policy'
import { listOtherChanges } from '../../../policy/diff/diff-notes'
import { diffPolicies, type PolicyDifference } from '../../../policy/diff/diff-policies'
import { decide, heldRolesOf, type HeldGrant } from '../../../policy/evaluate/decide'
import type { Diagnostic } from '../../../policy/model/diagnostics'
import type { Policy } from '../../../policy/model/policy'
import { MAX_POLICY_BYTES, TOO_LARGE_MESSAGE } from '../../../policy/parse/encoding'
import { getRuntime } from '../../runtime/runtime'
import { listLastingHolders } from '../people/role-holders'
import { parseBody } from '../shared/parse-input'
import { findPolicyMismatches } from '../status/config-warnings'
import { validateInWorker } from './validate-in-worker'

export interface RoleChange {
  subject: string
  email: string | null
  gained: string[]
  lost: string[]
}

export interface PreviewResponse {
  /**
   * The errors that would stop the app from starting. If there are any, no person is checked. `problems` is
   * the published name.
   */
  problems: readonly Diagnostic[]
  warnings: Diagnostic[]
  /** The number of people whose roles were compared under the two policies. */
  checked: number
  changes: RoleChange[]
  /** Maps the subjects in `changes` to the names that pages show. */
  names: Record<string, string>
  isAdminLost: boolean
  /** The differences between the rules alone, regardless of who has signed in. */
  differences: PolicyDifference[]
  /** The changes to descriptions and tests. */
  otherChanges: string[]
}

const previewSchema = z.strictObject({ policy: z.string('Enter the text of a policy file.') })

/** Reports what a proposed policy would change for the people who have signed in. It stores nothing. */
export async function previewPolicy(request: Request): Promise<PreviewResponse> {
  const { policy: currentPolicy, settings, store } = getRuntime()
  const { policy: text } = await parseBody(request, previewSchema)
  const emptyPreview = {
    warnings: [],
    checked: 0,
    changes: [],
    names: {},
    isAdminLost: false,
    differences: [],
    otherChanges: [],
  }
  if (isTooLarge(text)) return { problems: [{ line: null, message: TOO_LARGE_MESSAGE }], ...emptyPreview }
  const { policy, errors, warnings: lintWarnings } = await validateInWorker(text, settings.admins)
  if (!policy) return { problems: errors, ...emptyPreview }

  const differences = diffPolicies(toCanonicalPolicy(currentPolicy), toCanonicalPolicy(policy))
  const roster = await store?.readRoster(null)
  const changes: RoleChange[] = []
  const names = new Map<string, string>()
  let checked = 0
  for await (const batch of store?.iteratePeople() ?? []) {
    for (const { identity, groups, grants } of roster ? batch.map(roster.toAccount) : []) {
      const before = heldRolesOf(decide(currentPolicy, { identity, groups, grants }))
      const after = heldRolesOf(decide(policy, { identity, groups, grants }))
      const gained = after.filter((role) => !before.includes(role))
      const lost = before.filter((role) => !after.includes(role))
      checked++
      if (gained.length + lost.length === 0) continue
      changes.push({ subject: identity.subject, email: identity.email, gained, lost })
      names.set(identity.subject, labelOf(identity))
    }
  }

  const grants = roster?.grants ?? []
  const outlook = findAdminOutlook(await listLastingHolders(['admin'], { policy, isThorough: true }))
  // Without a database, nobody is ever known to have signed in.
  const noAdminWarning = outlook === 'unconfirmed' && !store ? null : warnOfAdminOutlook(outlook)
  const messages = [
    ...(noAdminWarning ? [noAdminWarning] : []),
    ...describePreviewLimits(currentPolicy, policy, grants, store !== null),
    ...findPolicyMismatches(settings, policy),
  ]
  const warnings = [...messages.map((message) => ({ line: null, message })), ...lintWarnings]
  return {
    problems: errors,
    warnings,
    checked,
    changes,
    names: Object.fromEntries(names),
    isAdminLost: noAdminWarning !== null,
    differences,
    otherChanges: listOtherChanges(currentPolicy, policy),
  }
}

/**
 * Returns whether the file is too large in whichever encoding it was saved: as UTF-16, or as UTF-8 with one
 * byte for each character that could not be decoded.
 */
function isTooLarge(text: string): boolean {
  return Math.min(2 * text.length, Buffer.byteLength(text.replaceAll('\uFFFD', '?'))) > MAX_POLICY_BYTES
}

/** Returns warnings about what the list of changes cannot show. */
function describePreviewLimits(
  currentPolicy: Policy,
  proposed: Policy,
  grants: readonly HeldGrant[],
  hasDatabase: boolean,
): string[] {
  if (!hasDatabase) {
    return [
      'Without a database the app does not know who has signed in, so it cannot say who would gain or lose a role.',
    ]
  }
  const newGroups = [...proposed.groups].filter((group) => !currentPolicy.groups.has(group))
  const removedRoles = [...new Set(grants.map(({ role }) => role))].filter(
    (role) => !proposed.roles.some(({ name }) => name === role),
  )
  return [
    ...newGroups.map(
      (group) =>
        `The members of ${group} are not known, because the current policy does not name that group. This preview counts nobody as a member.`,
    ),
    ...removedRoles.map(
      (role) => `The role ${role} has active grants, which would no longer have any effect.`,
    ),
  ]
}
