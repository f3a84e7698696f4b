import type { GroupsFailure } from '../../google/group-search'
import { splitAccessLevel } from '../../iap/access-level'
import type { Identity } from '../../iap/identity'
import { decide, heldRolesOf, type Decision, type Person } from '../../policy/decide'
import { explain } from '../../policy/explain'
import { groupCouldGive, missingAccessLevels } from '../../policy/shortfall'
import { Refusal } from '../../refusal'

import { getRuntime } from '../process/runtime'

/** What somebody may do right now, and what could not be consulted in deciding it. */
export interface Standing {
  person: Person
  decisions: readonly Decision[]
  roles: readonly string[]
  groupsFailure: GroupsFailure | null
  areGrantsUnknown: boolean
}

export async function standingOf(identity: Identity): Promise<Standing> {
  const { policy, groups: directory, store, activity } = getRuntime()
  const { groups, failure: groupsFailure } = await directory.of(identity)
  const [grants] = await Promise.all([
    store ? store.grantsOf(identity) : [],
    activity.visited(identity, groups),
  ])
  const person = { identity, groups, grants: grants ?? [] }
  const decisions = decide(policy, person)
  return {
    person,
    decisions,
    roles: heldRolesOf(decisions),
    groupsFailure,
    areGrantsUnknown: grants === null,
  }
}

/** What was asked for, as far as it is known. */
interface Asked {
  path: string | null
  /** A browser's guess at the next click, which the audit trail leaves out. */
  isPrefetch?: boolean
}

/** Returns if the role is held, and otherwise throws the refusal that says why not. */
export async function demandRole(standing: Standing, role: string, asked: Asked): Promise<void> {
  if (standing.roles.includes(role)) return
  const { policy, activity } = getRuntime()
  const { person, groupsFailure } = standing
  const { email, subject } = person.identity

  if (groupsFailure && groupCouldGive(policy, person, role)) {
    throw new Refusal('groups_unavailable', { shown: { role }, logged: { email, role, ...groupsFailure } })
  }

  if (!asked.isPrefetch) await activity.wasDenied(person.identity, role, asked.path)

  const missing = missingAccessLevels(policy, person, role)
  const levels = missing?.levels.map((level) => splitAccessLevel(level).name)
  const decided = standing.decisions.filter((each) => each.role === role)
  const reason = explain(decided, person.identity)[0]?.reason
  const detail = [
    `This needs the role ${role}, which ${email ?? subject} does not hold.`,
    levels &&
      `All that is missing is the access level ${levels.join(missing?.needs === 'all' ? ' and ' : ' or ')}.`,
    standing.areGrantsUnknown && 'The database is down, so granted roles do not count right now.',
  ]
  const ask = `ask ${policy.contact ?? 'an admin of this app'}`
  throw new Refusal('forbidden', {
    detail: detail.filter(Boolean).join(' '),
    nextStep: levels ? `Use a device or network that has it, or ${ask}.` : `If you need it, ${ask}.`,
    shown: { role, contact: policy.contact ?? undefined, accessLevels: missing?.levels },
    logged: { email, subject, role, reason: reason ?? 'The policy has no such role.' },
  })
}
