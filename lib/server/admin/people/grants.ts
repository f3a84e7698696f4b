import * as z from 'zod'
import { isEmail } from '../../../iap/email'
import { validateSubject } from '../../../policy/analysis/satisfiability'
import { directGrantLimit } from '../../../policy/model/policy'
import { invalidRequest } from '../../../refusal'
import { noSuchGrant, principalOf, type NewGrant } from '../../../store/grants/grants'
import type { Grant } from '../../../store/model/grant'
import { readFreshGrants, type EffectiveAccess } from '../../authz/effective-access'
import { getRuntime, getStore } from '../../runtime/runtime'
import { makeChange } from '../shared/make-change'
import { notifyUnlessPaused } from '../shared/notify'
import { timestampSchema, parseBody, reasonSchema } from '../shared/parse-input'
import { findNewGrantWarnings, findRevocationWarnings } from './grant-warnings'

export interface Warnings {
  warnings: string[]
}

export type GrantResponse = Grant & Warnings

const EMAIL_ERROR = 'Enter an email, such as kim@example.com.'
const SUBJECT_ERROR =
  'Enter the whole account ID (sub) with its prefix, such as accounts.google.com:1234, or a workforce principal.'

export const knownRoleSchema = z.string('Choose a role.').refine((role) => roleNames().includes(role), {
  error: () => `Choose one of: ${roleNames().join(', ')}.`,
})

const newGrantSchema = z.strictObject({
  email: z.string(EMAIL_ERROR).trim().refine(isEmail, EMAIL_ERROR).nullish(),
  subject: z
    .string(SUBJECT_ERROR)
    .trim()
    .regex(/^[^\p{Cc}\p{Cs}]{1,500}$/u, SUBJECT_ERROR)
    .includes(':', { error: SUBJECT_ERROR, abort: true })
    .refine((subject) => !validateSubject(subject), {
      error: ({ input }) => validateSubject(String(input)) ?? SUBJECT_ERROR,
    })
    .nullish(),
  role: knownRoleSchema,
  reason: reasonSchema,
  expiresAt: timestampSchema.nullish(),
})
const revocationSchema = z.strictObject({ reason: reasonSchema })

export function roleNames(): string[] {
  return getRuntime()
    .policy.roles.map(({ name }) => name)
    .sort()
}

export async function grantRole(request: Request, access: EffectiveAccess): Promise<GrantResponse> {
  const store = getStore()
  const newGrant = await parseNewGrant(request)
  // The holder is read first, so that a failure to read cannot hide a grant that has been made.
  const { accounts } = await store.findPerson(principalOf(newGrant))
  const grant = await notifyUnlessPaused(makeChange(access, (by) => store.grant(newGrant, by)))
  return { ...grant, warnings: findNewGrantWarnings(getRuntime().policy, grant, accounts) }
}

/** Returns what an admin should know before revoking a grant. It changes nothing. */
export async function previewRevocation(id: string): Promise<Warnings> {
  const activeGrants = (await readFreshGrants()).all()
  const remainingGrants = activeGrants.filter((grant) => grant.id !== id.toLowerCase())
  if (remainingGrants.length === activeGrants.length) throw noSuchGrant()
  return { warnings: findRevocationWarnings(getRuntime().policy, activeGrants, remainingGrants) }
}

export async function revokeWithReason(id: string, request: Request, access: EffectiveAccess): Promise<void> {
  await revokeGrant(id, access, (await parseBody(request, revocationSchema)).reason)
}

export async function revokeGrant(id: string, access: EffectiveAccess, reason?: string): Promise<void> {
  await notifyUnlessPaused(makeChange(access, (by) => getStore().revoke(id, by, reason)))
}

/** Returns each role's limit for a direct grant, in minutes. Null means that there is no limit. */
export function directGrantLimits(): Record<string, number | null> {
  return Object.fromEntries(roleNames().map((role) => [role, directGrantLimit(getRuntime().policy, role)]))
}

async function parseNewGrant(request: Request): Promise<NewGrant> {
  const { email, subject, role, reason, expiresAt = null } = await parseBody(request, newGrantSchema)
  if (email && !subject) return { to: { email }, role, reason, expiresAt }
  if (subject && !email) return { to: { subject }, role, reason, expiresAt }
  throw invalidRequest({ email: 'Enter either an email or an account ID.' })
}
