import { lowerAscii } from '@/lib/iap/email'
import type { Identity } from '@/lib/iap/identity'
import type { Access } from '@/lib/server/access'

/** The dashboard warns from three quarters of the 4 KB that IAP's cookie can hold. */
const GCIP_WARNING_BYTES = 3000

export interface DashboardWarning {
  title: string
  text: string
}

export function findDashboardWarnings(access: Access, headers: Pick<Headers, 'get'>): DashboardWarning[] {
  const { identity, claims, unreadable } = access
  const gcipBytes = Buffer.byteLength(
    typeof claims.gcip === 'string' ? claims.gcip : JSON.stringify(claims.gcip ?? null),
  )
  const warnings: (DashboardWarning | false)[] = [
    !unsignedHeadersAgree(identity, headers) && {
      title: 'The unsigned headers disagree with the token',
      text: 'An x-goog-authenticated-user header names somebody else. The app ignores these headers, but something between IAP and the app is changing them.',
    },
    identity.email === null && {
      title: 'Your account has no email',
      text: `Rules that name an email, domain or group cannot match you. ${
        identity.source === 'workforce'
          ? 'Ask an admin to map google.email in the workforce pool’s provider'
          : 'Ask an admin to have your identity provider send your email'
      }, or to grant a role to your account ID.`,
    },
    identity.email !== null &&
      !identity.emailVerified && {
        title: 'Your email is not verified',
        text: 'An unverified email gives you no role, because anybody could have entered it. Verify it with your sign-in provider and sign in again, or ask an admin to grant a role to your account ID.',
      },
    gcipBytes >= GCIP_WARNING_BYTES && {
      title: 'Your claims are near the 4 KB cookie limit',
      text: `The gcip claim takes ${gcipBytes} bytes, and sign-in fails near 4 KB. Have the provider send fewer attributes, or trim them in a beforeSignIn blocking function.`,
    },
    unreadable.length > 0 && {
      title: 'Some claims could not be read',
      text: `These have an unexpected shape, so the app ignores them: ${unreadable.join(', ')}.`,
    },
    ...findLookupWarnings(access),
  ]
  return warnings.filter((warning) => warning !== false)
}

export function findLookupWarnings({ groupsFailure, areGrantsUnknown }: Access): DashboardWarning[] {
  return [
    groupsFailure !== null && {
      title: 'Your groups could not be looked up',
      text: 'Roles that come from a Google Group do not count until the lookup works again.',
    },
    areGrantsUnknown && {
      title: 'The database is not available',
      text: 'It has not answered yet, so any roles that were granted to you are missing here. Roles from the policy count.',
    },
  ].filter((warning) => warning !== false)
}

function unsignedHeadersAgree({ email, subject }: Identity, headers: Pick<Headers, 'get'>): boolean {
  const agrees = (name: string, tokenValue: string): boolean => {
    // Node reads a header's bytes as Latin-1.
    const value = Buffer.from(headers.get(`x-goog-authenticated-user-${name}`) ?? '', 'latin1').toString()
    return value === '' || `:${lowerAscii(value)}`.endsWith(`:${lowerAscii(tokenValue)}`)
  }
  return agrees('email', email ?? '') && agrees('id', subject)
}
