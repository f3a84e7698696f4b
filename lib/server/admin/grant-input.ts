import { z } from 'zod'
import { isAddress } from '../../iap/address'
import { slipInSubject } from '../../policy/reach'
import { invalidRequest } from '../../refusal'
import type { GrantRequest } from '../../store/grants'
import { readBody } from './input'
import { instant } from './instant'
import { getRuntime } from '../process/runtime'

const ADDRESS = 'Give an address, such as kim@example.com.'
const SUBJECT =
  'Give the whole subject with its prefix, such as accounts.google.com:1234, or a workforce principal.'
const REASON = 'Say why, in at most 500 characters.'

const schema = z.strictObject({
  email: z.string(ADDRESS).trim().refine(isAddress, ADDRESS).nullish(),
  subject: z
    .string(SUBJECT)
    .trim()
    .regex(/^[^\p{Cc}\p{Cs}]{1,500}$/u, SUBJECT)
    .includes(':', { error: SUBJECT, abort: true })
    .refine((subject) => !slipInSubject(subject), {
      error: ({ input }) => slipInSubject(String(input)) ?? SUBJECT,
    })
    .nullish(),
  role: z.string('Choose a role.').refine((role) => roleNames().includes(role), {
    error: () => `Choose one of: ${roleNames().join(', ')}.`,
  }),
  reason: z.string(REASON).trim().min(1, REASON).max(500, REASON),
  expiresAt: instant.refine((date) => date.getTime() > Date.now(), 'Choose a time in the future.').nullish(),
})

export function roleNames(): string[] {
  return getRuntime()
    .policy.roles.map(({ name }) => name)
    .sort()
}

export async function readGrantRequest(request: Request): Promise<GrantRequest> {
  const { email, subject, role, reason, expiresAt = null } = await readBody(request, schema)
  if (email && !subject) return { to: { email }, role, reason, expiresAt }
  if (subject && !email) return { to: { subject }, role, reason, expiresAt }
  throw invalidRequest({ email: 'Give either an email or a subject.' })
}
