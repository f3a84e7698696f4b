import { isList, isObject, parseJson, type JsonObject } from '../util/json'
import { domainOf, lowerAscii } from './email'

const MAX_CLAIMED_LENGTH = 100

export const SOURCES = ['google', 'workforce', 'identity_platform', 'unknown'] as const
export type Source = (typeof SOURCES)[number]

export interface Identity {
  readonly source: Source
  readonly subject: string
  /** The name that IAM uses for a workforce identity, whose subject is opaque. Null for other identities. */
  readonly principal: string | null
  readonly email: string | null
  readonly emailVerified: boolean
  readonly name: string | null
  readonly domain: string | null
  readonly accessLevels: readonly string[]
  readonly deviceId: string | null
  readonly provider: string | null
  readonly tenant: string | null
  readonly attributes: NamedValues
  readonly customClaims: NamedValues
}

/** The fields of an identity from which a person's name is chosen. */
type NamedIdentity = Pick<Identity, 'subject' | 'principal' | 'email' | 'emailVerified'>

export type NamedValues = Readonly<Record<string, readonly string[]>>

/** The members of `gcip` that are not custom claims. People set their own `name` and `picture`. */
export const STANDARD_CLAIMS: ReadonlySet<string> = new Set([
  ...['iss', 'sub', 'aud', 'exp', 'nbf', 'iat', 'jti'],
  ...[
    'auth_time',
    'email',
    'email_verified',
    'firebase',
    'name',
    'phone_number',
    'picture',
    'provider_id',
    'user_id',
  ],
])

export interface ParsedIdentity {
  identity: Identity
  /** The claims that were present in an unexpected shape, and are therefore treated as absent. */
  unreadable: readonly string[]
}

/** Returns the email in lower case if it is verified, or else null. Only this email can give a role. */
export function verifiedEmailOf({ email, emailVerified }: NamedIdentity): string | null {
  return emailVerified && email !== null ? lowerAscii(email) : null
}

/**
 * Returns the name that identifies a person in a review, a filter or a link. An unverified email is never used,
 * because it may be another person's. A workforce principal comes before the subject, which is opaque.
 */
export function displayNameOf(identity: NamedIdentity): string {
  return verifiedEmailOf(identity) ?? identity.principal ?? identity.subject
}

/**
 * Returns the name under which pages and chat show a person. In place of an opaque subject, it has the email or
 * name that the person gave themselves, marked as such. That identifies nobody, so it is only for reading.
 */
export function labelOf(identity: NamedIdentity & Pick<Identity, 'name'>): string {
  const displayName = displayNameOf(identity)
  // A control character could reorder or hide the mark.
  const claimed = (identity.email ?? identity.name)?.replace(/\p{C}/gu, '').trim()
  return claimed && displayName === identity.subject
    ? `${[...claimed].slice(0, MAX_CLAIMED_LENGTH).join('')} (unverified)`
    : displayName
}

/** Tells a subject or workforce principal from an email, which has no colon. */
export function isSubject(name: string): boolean {
  return name.includes(':')
}

/** Returns the values of `subject`, in a rule or a grant, that name this person. */
export function subjectsOf({ subject, principal }: Identity): string[] {
  return principal === null ? [subject] : [subject, principal]
}

export function parseIdentity(subject: string, claims: JsonObject): ParsedIdentity {
  const unreadable: string[] = []
  function read<T>(name: string, value: unknown, hasShape: (value: unknown) => value is T): T | null {
    if (hasShape(value)) return value
    if (value !== undefined && value !== null && value !== '') unreadable.push(name)
    return null
  }

  const source = sourceOf(subject)
  // A claim counts only for the kind of identity that it belongs to.
  const hd = source === 'google' ? read('hd', claims.hd, isText) : null
  const pool = source === 'workforce' ? read('workforce_identity', claims.workforce_identity, isObject) : null
  const gcip = source === 'identity_platform' ? read('gcip', parseIfJsonText(claims.gcip), isObject) : null
  const firebase = read('gcip.firebase', gcip?.firebase, isObject)
  const google = read('google', claims.google, isObject)

  const email = withoutNamespace(read('email', claims.email, isText), source)
  const emailVerified =
    source === 'google' ||
    source === 'workforce' ||
    read('gcip.email_verified', gcip?.email_verified, isBoolean) === true
  // A consumer Google account can have a company's email. Only `hd` says that the company manages it.
  const domain = source === 'google' ? hd && lowerAscii(hd) : emailVerified && email ? domainOf(email) : null

  function collect(
    into: Map<string, string[]>,
    claim: string,
    bag: unknown,
    except?: ReadonlySet<string>,
  ): void {
    for (const [name, value] of Object.entries(read(claim, bag, isObject) ?? {})) {
      if (except?.has(name)) continue
      const values = read(`${claim}.${name}`, isList(value) ? value : [value], isScalarList)?.map(String)
      if (values) into.set(name, [...new Set([...(into.get(name) ?? []), ...values])])
    }
  }
  const [attributes, customClaims] = [new Map<string, string[]>(), new Map<string, string[]>()]
  collect(attributes, 'gcip.firebase.sign_in_attributes', firebase?.sign_in_attributes)
  collect(attributes, 'additional_claims', claims.additional_claims)
  collect(customClaims, 'gcip', gcip, STANDARD_CLAIMS)

  const identity: Identity = {
    source,
    subject,
    principal: read('workforce_identity.iam_principal', pool?.iam_principal, isText),
    email,
    emailVerified,
    name: read('gcip.name', gcip?.name, isText),
    domain,
    accessLevels: read('google.access_levels', google?.access_levels, isTextList) ?? [],
    deviceId: read('google.device_id', google?.device_id, isText),
    provider:
      read('gcip.firebase.sign_in_provider', firebase?.sign_in_provider, isText) ??
      read('workforce_identity.workforce_pool_name', pool?.workforce_pool_name, isText),
    tenant:
      read('gcip.firebase.tenant', firebase?.tenant, isText) ??
      (source === 'identity_platform' ? (namespaceOf(subject).slice(0, -1).split('/')[2] ?? null) : null),
    attributes: Object.fromEntries(attributes),
    customClaims: Object.fromEntries(customClaims),
  }
  return { identity, unreadable }
}

export function sourceOf(subject: string): Source {
  if (subject.startsWith('accounts.google.com:')) return 'google'
  if (subject.startsWith('sts.google.com:')) return 'workforce'
  return subject.startsWith('securetoken.google.com/') ? 'identity_platform' : 'unknown'
}

/**
 * Returns the prefix of a subject or email, with its colon. A domain-scoped project id, such as
 * `example.com:app`, adds a second colon.
 */
function namespaceOf(subject: string): string {
  return /^(?:securetoken\.google\.com\/[^:/]+\.[^:/]+:)?[^:]*:/.exec(subject)?.[0] ?? ''
}

/** Removes the prefix that the email itself has. An email that kept a prefix would not match a deny rule. */
function withoutNamespace(email: string | null, source: Source): string | null {
  const isPrefixed = email !== null && source !== 'unknown' && sourceOf(email) === source
  return isPrefixed ? email.slice(namespaceOf(email).length) || null : email
}

/** Google documents `gcip` as a string of JSON, and has been seen to send an object. */
export function parseIfJsonText(value: unknown): unknown {
  return typeof value === 'string' ? (parseJson(value) ?? value) : value
}

const isText = (value: unknown): value is string => typeof value === 'string' && value !== ''
const isBoolean = (value: unknown): value is boolean => typeof value === 'boolean'
const isTextList = (value: unknown): value is readonly string[] => isList(value) && value.every(isText)
const isScalarList = (value: unknown): value is readonly (string | number | boolean)[] =>
  isList(value) && value.every((item) => ['string', 'number', 'boolean'].includes(typeof item))
