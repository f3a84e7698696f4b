import * as z from 'zod'
import { ACCESS_LEVEL, splitAccessLevel } from '../../../iap/access-level'
import { parseIdentity, SOURCES, type ParsedIdentity } from '../../../iap/identity'
import { completeIdentity } from '../../../iap/typed-identity'
import type { Person } from '../../../policy/evaluate/decide'
import {
  requestableRoles,
  approvableRoles,
  type RequestableRole,
} from '../../../policy/evaluate/request-eligibility'
import type { Policy } from '../../../policy/model/policy'
import { explain, type Explanation } from '../../../policy/wording/explain'
import { invalidRequest, Refusal } from '../../../refusal'
import type { Account } from '../../../store/roster'
import { requireRole } from '../../access'
import { readFreshGrants } from '../../authz/effective-access'
import { ALL_PAGES, opensFor, type Page } from '../../pages'
import { getRuntime } from '../../runtime/runtime'
import { readPersonName } from '../people/person-name'
import { parseBody } from '../shared/parse-input'

export interface TesterResponse extends ParsedIdentity {
  /** The groups with which the roles were decided. */
  groups: string[]
  roles: string[]
  reasons: Explanation[]
  /** The roles that the person could request. `mayAsk` is the published name. */
  mayAsk: RequestableRole[]
  /** The roles whose requests the person could approve. */
  mayDecide: string[]
  pages: (Page & { opens: boolean })[]
}

const text = z.string().trim()
const optionalText = text.nullish().transform((value) => value || null)
const namedValues = z.record(z.string(), z.array(text)).default({})

const identitySchema = z
  .strictObject({
    source: z.enum(SOURCES).default('google'),
    subject: text.default(''),
    principal: optionalText,
    email: optionalText,
    emailVerified: z.boolean().default(true),
    name: optionalText,
    domain: text.nullish(),
    accessLevels: z.array(text.transform(resolveAccessLevel)).default([]),
    deviceId: optionalText,
    provider: optionalText,
    tenant: optionalText,
    attributes: namedValues,
    customClaims: namedValues,
  })
  .transform(completeIdentity)

const PERSON_ERROR = 'Enter an email or an account ID.'
const testerSchema = z.strictObject({
  identity: identitySchema.optional(),
  claims: z.record(z.string(), z.unknown(), 'Paste the claims as one JSON object.').optional(),
  person: z.string(PERSON_ERROR).trim().min(1, PERSON_ERROR).max(600, PERSON_ERROR).optional(),
  groups: z.array(text).default([]),
  withGrants: z.boolean('Use true or false.').default(false),
})

type TestedPerson = ParsedIdentity & Person

/** Explains a person's roles. It counts their grants only if it is asked to, and stores nothing. */
export async function testPolicy(request: Request): Promise<TesterResponse> {
  const person = await readTestedPerson(request)
  const { identity, unreadable } = person
  const { policy } = getRuntime()
  const reasons = explain(policy, person)
  const roles = reasons.flatMap(({ role, held }) => (held ? role : []))
  const pages = ALL_PAGES.map((page) => ({ ...page, opens: opensFor(page, roles) }))
  return {
    identity,
    unreadable,
    groups: [...person.groups],
    roles,
    reasons,
    pages,
    mayAsk: requestableRoles(policy, person),
    mayDecide: approvableRoles(policy, person),
  }
}

async function readTestedPerson(request: Request): Promise<TestedPerson> {
  const { identity, claims, person: name, groups, withGrants } = await parseBody(request, testerSchema)
  if ([identity, claims, name].filter(Boolean).length !== 1) {
    throw invalidRequest({ identity: 'Send exactly one of identity, claims and person.' })
  }
  if (name && groups.length > 0) {
    throw invalidRequest({ groups: 'Leave this out, because a person is tested with their stored groups.' })
  }
  if (name) {
    const account = await readLastVisit(name)
    const withoutGrants = { identity: account.identity, groups: account.groups, grants: [] }
    return { ...(withGrants ? account : withoutGrants), unreadable: [] }
  }
  const parsed = identity ? { identity, unreadable: [] } : parseClaims(claims ?? {})
  const index = withGrants && getRuntime().store ? await readFreshGrants() : null
  return { ...parsed, groups, grants: [], ...index?.forIdentity(parsed.identity) }
}

async function readLastVisit(name: string): Promise<Account> {
  // An auditor may use the tester, but only an admin may read a person's stored identity and groups.
  await requireRole('admin')
  const { store } = getRuntime()
  if (!store) {
    throw invalidRequest({ person: 'This app has no database, so it does not know who has signed in.' })
  }
  const [latestAccount] = (await store.findPerson(await readPersonName(name, 'person'))).accounts
  if (!latestAccount) {
    throw new Refusal('not_found', {
      detail: 'Nobody has signed in with this email or account ID.',
      nextStep: 'Choose one of the people who match, or enter the person’s details yourself.',
    })
  }
  return latestAccount
}

/** Accepts any full name of an access level, and the short name of one that the policy mentions. */
function resolveAccessLevel(name: string, context: z.RefinementCtx): string {
  if (ACCESS_LEVEL.test(name)) return name
  const knownLevels = listAccessLevels(getRuntime().policy)
  const [level, ...otherLevels] = knownLevels.filter((known) => splitAccessLevel(known).name === name)
  if (level && otherLevels.length === 0) return level

  const shortNames = [...new Set(knownLevels.map((known) => splitAccessLevel(known).name))].sort()
  const choices = shortNames.length > 0 ? `one of ${shortNames.join(', ')}, or ` : ''
  context.addIssue(
    level
      ? `Several access levels have this name. Enter one in full: ${[level, ...otherLevels].join(', ')}.`
      : `The policy has no access level with this name. Enter ${choices}a full name such as accessPolicies/NUMBER/accessLevels/NAME.`,
  )
  return z.NEVER
}

/** Unlike `policy.accessLevels`, this includes the levels that only a deny rule mentions. */
function listAccessLevels({ accessLevels, deny }: Policy): string[] {
  const deniedLevels = deny.rules
    .flatMap(({ conditions }) => conditions)
    .flatMap(({ kind, values }) => (kind === 'accessLevel' ? [...values] : []))
  return [...new Set([...accessLevels, ...deniedLevels])]
}

function parseClaims(claims: Record<string, unknown>): ParsedIdentity {
  if (typeof claims.sub === 'string' && claims.sub.trim() !== '') return parseIdentity(claims.sub, claims)
  throw invalidRequest({
    claims: 'The claims have no account ID ("sub"), so the app would refuse them with no_identity.',
  })
}
