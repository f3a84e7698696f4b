import { createHash } from 'node:crypto'
import { existsSync, readFileSync } from 'node:fs'
import { parse } from 'yaml'
import * as z from 'zod'
import { isEmail, lowerAscii } from '../../lib/iap/email'
import { rootCauseMessage } from '../../lib/util/error-cause'
import { CommandError } from '../util/command-error'
import { SAMPLE_PEOPLE, type SamplePerson } from './sample-people'

const emailSchema = z
  .string()
  .refine(isEmail, 'Give an email, such as lee@example.com.')
  .transform(lowerAscii)

/** One entry of sample-people.yaml. Its keys are published. */
const personSchema = z
  .strictObject({
    id: z.string().regex(/^[\w-]+$/, 'Use letters and digits.'),
    name: z.string(),
    about: z.string().default(''),
    email: emailSchema.optional(),
    groups: z.array(emailSchema).optional(),
    accessLevels: z.array(z.string()).optional(),
    claims: z.looseObject({ sub: z.string().optional(), email: z.string().optional() }).default({}),
  })
  .refine(({ email, claims }) => email ?? claims.sub, 'Give an email, or claims with a sub.')
  .transform(({ email, accessLevels, claims, ...rest }): SamplePerson => {
    const digits = BigInt(`0x${createHash('sha256').update(rest.id).digest('hex').slice(0, 17)}`)
    const isWorkspaceAccount = !claims.sub && !email?.endsWith('.gserviceaccount.com')
    return {
      ...rest,
      claims: {
        ...(email && { email }),
        ...(isWorkspaceAccount && { hd: email?.split('@').at(-1) }),
        ...(accessLevels && { google: { access_levels: accessLevels } }),
        ...claims,
        sub: claims.sub ?? `accounts.google.com:${digits}`,
      },
    }
  })

/**
 * Returns the people in a fork's optional sample-people.yaml, followed by the built-in ones. A person in the
 * file replaces the built-in person with the same id.
 */
export function loadSamplePeople(file: string): readonly SamplePerson[] {
  if (!existsSync(file)) return SAMPLE_PEOPLE
  let data: unknown
  try {
    data = parse(new TextDecoder('utf-8', { fatal: true }).decode(readFileSync(file)))
  } catch (error) {
    throw new CommandError(`${file}: ${rootCauseMessage(error)}`)
  }
  const { data: companyPeople, error } = z
    .array(personSchema, 'Start each person with a dash.')
    .safeParse(data ?? [])
  if (!companyPeople) throw new CommandError(`${file}:\n${z.prettifyError(error)}`)
  return [
    ...companyPeople,
    ...SAMPLE_PEOPLE.filter(({ id }) => !companyPeople.some((person) => person.id === id)),
  ]
}
