import * as z from 'zod'
import { displayNameOf, labelOf } from '../../../iap/identity'
import { parsePersonName, type PersonName } from '../../../iap/person-name'
import { assessRole } from '../../../policy/assess/assess'
import { directGrantLimit, findRole } from '../../../policy/model/policy'
import { warnOfGrant, warnOfRemainingRole } from '../../../policy/wording/warnings'
import { invalidRequest } from '../../../refusal'
import { principalOf, type NewGrant } from '../../../store/grants/grants'
import type { Grant } from '../../../store/model/grant'
import { listHolders } from '../../../store/roster'
import { asPerson, phrase, type Phrase } from '../../../util/phrase'
import type { EffectiveAccess } from '../../authz/effective-access'
import { getRuntime, getStore } from '../../runtime/runtime'
import { findNamesField, peopleInGrants, type DisplayNames } from '../shared/display-names'
import { makeChange } from '../shared/make-change'
import { notifyUnlessPaused } from '../shared/notify'
import { timestampSchema, pagingFields, parseBody, parseQuery, reasonSchema } from '../shared/parse-input'
import { toWarnings, type Warnings } from '../shared/warnings'
import { warnOfAdminLoss } from './role-holders'

export type GrantResponse = Grant & Warnings & { names?: DisplayNames }

export interface GrantsResponse {
  grants: Grant[]
  next: string | null
  names?: DisplayNames
  /** Confirms that this filter was applied. An earlier release ignores it, and lists every grant. */
  signedIn?: false
}

export interface GrantOption {
  role: string
  description: string | null
  /** The most minutes for a direct grant. Null means no limit, and 0 that the role must be requested. */
  limit: number | null
}

const NAME_ERRORS = {
  email: 'Enter an email, such as kim@example.com.',
  subject: 'Enter an account ID, such as accounts.google.com:1234. An email belongs in "email".',
}

export const knownRoleSchema = z.string('Choose a role.').refine((role) => roleNames().includes(role), {
  error: () => `Choose one of: ${roleNames().join(', ')}.`,
})

const newGrantSchema = z.strictObject({
  email: nameSchema('email').nullish(),
  subject: nameSchema('subject').nullish(),
  role: knownRoleSchema,
  reason: reasonSchema,
  expiresAt: timestampSchema.nullish(),
})
const revocationSchema = z.strictObject({ reason: reasonSchema })
const listQuerySchema = z.object({
  ...pagingFields,
  q: z.string().optional(),
  signedIn: z.literal('false', 'Use "false", or leave this parameter out.').optional(),
})

function nameSchema(field: 'email' | 'subject'): z.ZodType<PersonName> {
  return z.string(NAME_ERRORS[field]).transform((text, context) => {
    const name = parsePersonName(text)
    if (!('error' in name) && field in name) return name
    context.addIssue('error' in name && field === 'subject' ? name.error : NAME_ERRORS[field])
    return z.NEVER
  })
}

export function roleNames(): string[] {
  return getRuntime()
    .policy.roles.map(({ name }) => name)
    .sort()
}

export async function listGrants(request: Request): Promise<GrantsResponse> {
  const { q, signedIn, ...paging } = parseQuery(request, listQuerySchema)
  const isUnclaimed = signedIn === 'false'
  const { items, next } = await getStore().listGrants({ ...paging, search: q, isUnclaimed })
  return {
    grants: items,
    next,
    ...(await findNamesField(peopleInGrants(items))),
    ...(isUnclaimed && { signedIn: false }),
  }
}

export async function grantRole(request: Request, access: EffectiveAccess): Promise<GrantResponse> {
  const store = getStore()
  const newGrant = await parseNewGrant(request)
  // The holder is read first, so that a failure to read cannot hide a grant that has been made.
  const person = await store.findPerson(principalOf(newGrant))
  const grant = await notifyUnlessPaused(makeChange(access, (by) => store.grant(newGrant, by)))
  const warnings = listHolders(person).flatMap((holder) =>
    warnOfGrant(getRuntime().policy, holder, grant.role),
  )
  if (person.accounts.length === 0) {
    warnings.push(
      phrase`Nobody has signed in with the ${grant.email ? 'verified email' : 'account ID'} ${asPerson(person.name)} yet. They also need access to IAP, which a grant does not give.`,
    )
  }
  // As in a list of grants, the holder of a grant to an account ID is named by their email.
  const account = grant.subject === null ? undefined : person.accounts[0]?.identity
  const holder = account ? displayNameOf(account) : grant.holder
  const label = account ? labelOf(account) : holder
  return {
    ...grant,
    holder,
    ...(label !== holder && { names: { [holder]: label } }),
    ...toWarnings(warnings),
  }
}

/** Returns what an admin should know before revoking a grant. It changes nothing. */
export async function previewRevocation(id: string): Promise<Warnings> {
  const { grant, remaining } = await assessRevocation(id)
  return toWarnings([...(await warnOfAdminLoss([grant])), ...remaining])
}

export async function revokeWithReason(
  id: string,
  request: Request,
  access: EffectiveAccess,
): Promise<Warnings> {
  return revokeGrant(id, access, (await parseBody(request, revocationSchema)).reason)
}

/** The result says how the holder still has the role, if they do. */
export async function revokeGrant(id: string, access: EffectiveAccess, reason?: string): Promise<Warnings> {
  const { remaining, isStillHeld } = await assessRevocation(id)
  await notifyUnlessPaused(makeChange(access, (by) => getStore().revoke(id, by, { reason, isStillHeld })))
  return toWarnings(remaining)
}

async function assessRevocation(
  id: string,
): Promise<{ grant: Grant; remaining: Phrase[]; isStillHeld: boolean }> {
  const { policy } = getRuntime()
  const store = getStore()
  const grant = await store.findActiveGrant(id)
  const holders = listHolders(await store.findPerson(grant.email ?? grant.subject ?? '')).map((holder) => ({
    ...holder,
    grants: holder.grants.filter((other) => other.id !== grant.id),
  }))
  return {
    grant,
    remaining: holders.flatMap((holder) => warnOfRemainingRole(policy, holder, grant.role)),
    isStillHeld: holders.some(
      ({ profile, grants }) => assessRole(policy, profile, grants, grant.role)?.state === 'held',
    ),
  }
}

export function listGrantOptions(): GrantOption[] {
  const { policy } = getRuntime()
  return roleNames().map((role) => ({
    role,
    description: findRole(policy, role)?.description ?? null,
    limit: directGrantLimit(policy, role),
  }))
}

async function parseNewGrant(request: Request): Promise<NewGrant> {
  const { email, subject, role, reason, expiresAt = null } = await parseBody(request, newGrantSchema)
  if (email && !subject) return { to: email, role, reason, expiresAt }
  if (subject && !email) return { to: subject, role, reason, expiresAt }
  throw invalidRequest({ email: 'Enter either an email or an account ID.' })
}
