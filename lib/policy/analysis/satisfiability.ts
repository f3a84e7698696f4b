import { splitAccessLevel } from '../../iap/access-level'
import { isEmail } from '../../iap/email'
import { sourceOf, SOURCES, STANDARD_CLAIMS, type Source } from '../../iap/identity'
import { PLAIN_PROVIDERS } from '../../iap/typed-identity'
import { poolIdOf, poolOfPrincipal, PRINCIPAL_FORMAT } from '../../iap/workforce'
import { quote } from '../model/diagnostics'
import type { ConditionField, Rule } from '../model/rules'

// Checks whether any token from IAP could have the value that a condition names.

/** The identity sources whose tokens can have a value or, if none can, advice on what to write instead. */
export type Satisfiability = { sources: readonly Source[] } | { remedy: string }

const onlyFrom = (...sources: Source[]): Satisfiability => ({ sources })

const SOCIAL_PROVIDERS = [
  'google',
  'facebook',
  'github',
  'twitter',
  'microsoft',
  'apple',
  'yahoo',
  'linkedin',
]

export function checkSatisfiability({ kind, attribute }: ConditionField, value: string): Satisfiability {
  switch (kind) {
    case 'subject':
      return checkSubjectSatisfiability(value)
    case 'provider':
      return checkProviderSatisfiability(value)
    case 'source':
      return { sources: SOURCES.filter((source) => source === value) }
    case 'email':
      return { sources: SOURCES }
    case 'domain':
      if (value.endsWith('.gserviceaccount.com')) {
        return { remedy: 'A service account has no domain. List each one under "email".' }
      }
      // Google sends no hosted domain for its consumer accounts.
      return /^(gmail|googlemail)\.com$/.test(value)
        ? onlyFrom('workforce', 'identity_platform')
        : { sources: SOURCES }
    case 'group':
      return onlyFrom('google')
    case 'attribute':
      return onlyFrom('google', 'identity_platform')
    case 'tenant':
      return value.includes('/') ? { remedy: 'Write only the tenant ID.' } : onlyFrom('identity_platform')
    case 'claim':
      return STANDARD_CLAIMS.has(attribute)
        ? {
            remedy: `${quote(attribute)} is a standard claim of Identity Platform, which rules cannot match. Use a custom claim.`,
          }
        : onlyFrom('identity_platform')
    case 'accessLevel':
      return /^\d+$/.test(splitAccessLevel(value).policy ?? '')
        ? { sources: SOURCES }
        : { remedy: 'Write the access policy’s number, as the dashboard shows it.' }
  }
}

/** Returns false if no token from IAP could meet one of the rule's conditions. */
export function isSatisfiable({ conditions }: Rule): boolean {
  return conditions.every((condition) =>
    [...condition.values].some((value) => 'sources' in checkSatisfiability(condition, value)),
  )
}

/** Returns a remedy if the value is a recognisable mistake for a subject, and null otherwise. */
function validateSubject(value: string): string | null {
  if (/^\d+$/.test(value)) return `Write accounts.google.com:${value.slice(0, 100)}, with its prefix.`
  if (/^principalSet:/i.test(value)) {
    return 'A token does not contain groups or principal sets. Use "provider" for a whole pool, or list each principal.'
  }
  if (/^principal:/i.test(value)) return poolOfPrincipal(value) === null ? `Write ${PRINCIPAL_FORMAT}.` : null
  if (
    isEmail(value.replace(/^(user|serviceAccount|accounts\.google\.com):/, '')) &&
    sourceOf(value) !== 'identity_platform'
  ) {
    return 'This is an email. Write it under "email", without a prefix.'
  }
  if (/^(group|domain):/.test(value)) return 'This is IAM’s notation. Use a "group" or "domain" rule.'
  return /:\*?$/.test(value) ? 'Wildcards are not supported. Use "source", "provider" or "tenant".' : null
}

function checkSubjectSatisfiability(value: string): Satisfiability {
  const remedy = validateSubject(value)
  if (remedy) return { remedy }
  const source = poolOfPrincipal(value) === null ? sourceOf(value) : 'workforce'
  return source === 'unknown' || !value.includes(':')
    ? { remedy: `Copy the whole account ID (sub) from the person’s dashboard, or write ${PRINCIPAL_FORMAT}.` }
    : onlyFrom(source)
}

function checkProviderSatisfiability(value: string): Satisfiability {
  if (PLAIN_PROVIDERS.includes(value) || /^((saml|oidc)\.[^\s/*]+|[a-z.]+\.com)$/.test(value)) {
    return onlyFrom('identity_platform')
  }
  if (SOCIAL_PROVIDERS.includes(value)) {
    return { remedy: `Write ${value}.com for Identity Platform. For Google accounts, use "source: google".` }
  }
  if (/^[a-z][a-z0-9-]*$/.test(poolIdOf(value) ?? value)) return onlyFrom('workforce')
  const pool = /workforcePools\/([a-z0-9-]+)/.exec(value)?.[1]
  return {
    remedy: pool
      ? `Write only the pool ID: ${pool}.`
      : 'Write a workforce pool ID in lower case, or an Identity Platform provider such as saml.corp.',
  }
}
