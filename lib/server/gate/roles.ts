import { splitAccessLevel } from '../../iap/access-level'
import { explain, ONLY_UNVERIFIED } from '../../policy/explain'
import { roleToAskFor } from '../../policy/requests'
import { grantCouldGive, groupCouldGive, missingAccessLevels } from '../../policy/shortfall'
import { Refusal } from '../../refusal'
import { getRuntime } from '../process/runtime'
import { pathOf } from './refusal-log'
import { confirmed, type Standing } from './standing'

/** What was asked for, as far as it is known. */
interface Asked {
  url: string | null
  /** A browser's guess at the next click, which the audit trail leaves out. */
  isPrefetch?: boolean
}

/** Returns if the role is held. Throws 403 if it is not, and 503 if that cannot be known. */
export async function demandRole(first: Standing, role: string, asked: Asked): Promise<void> {
  if (first.roles.includes(role)) return
  const { policy, store, activity, warnings } = getRuntime()
  warnings.noteDemand(role)
  const { groupsFailure } = first
  const groups = groupsFailure ? [...policy.groups] : first.person.groups

  const standing =
    store && grantCouldGive(policy, { ...first.person, groups }, role) ? await confirmed(first, role) : first
  if (standing.roles.includes(role)) return

  const { person } = standing
  if (groupsFailure && groupCouldGive(policy, person, role)) {
    const logged = { email: person.identity.email, role, ...groupsFailure }
    throw new Refusal('groups_unavailable', { shown: { role }, logged })
  }

  await Promise.all([
    activity.visited(person.identity, person.groups),
    !asked.isPrefetch && activity.wasDenied(person.identity, role, asked.url && pathOf({ url: asked.url })),
  ])
  throw forbidden(standing, role, asked)
}

function forbidden({ person, decisions }: Standing, role: string, { url }: Asked): Refusal {
  const { policy, store } = getRuntime()
  const { email, subject } = person.identity
  const missing = missingAccessLevels(policy, person, role)
  const levels = missing?.levels.map((level) => splitAccessLevel(level).name)
  const reason = explain(
    policy,
    person,
    decisions.filter((each) => each.role === role),
  )[0]?.reason
  const toAskFor = store && roleToAskFor(policy, person, role)
  const ask = `${toAskFor ? 'request access, or ' : ''}ask ${policy.contact ?? 'an admin of this app'}`

  const [cause, nextStep] = levels
    ? [
        ` All that is missing is the access level ${levels.join(missing?.needs === 'all' ? ' and ' : ' or ')}.`,
        `Use a device or network that has it, or ${ask}.`,
      ]
    : reason === ONLY_UNVERIFIED
      ? [` ${reason}`, `Verify it with your provider and sign in again, or ${ask}.`]
      : ['', `If you need it, ${ask}.`]
  return new Refusal('forbidden', {
    detail: `This needs the role ${role}, which ${email ?? subject} does not hold.${cause}`,
    nextStep,
    shown: {
      role,
      contact: policy.contact ?? undefined,
      accessLevels: missing?.levels,
      requestUrl: toAskFor ? requestUrlFor(toAskFor, url) : undefined,
    },
    logged: { email, subject, role, reason: reason ?? 'The policy has no such role.' },
  })
}

function requestUrlFor(role: string, url: string | null): string {
  const { pathname = '/api/', searchParams = new URLSearchParams() } = URL.parse(url ?? '') ?? {}
  searchParams.delete('_rsc')
  const next = `${pathname}${searchParams.size > 0 ? `?${searchParams}` : ''}`
  // Nobody is led back to a handler's JSON.
  return `/access?${new URLSearchParams(pathname.startsWith('/api/') || next.length > 2000 ? { role } : { role, next })}`
}
