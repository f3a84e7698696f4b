import { createHash } from 'node:crypto'
import type { JsonObject } from '../../lib/util/json'

export interface SamplePerson {
  id: string
  name: string
  about: string
  /** The person's direct Google Groups. If given, they replace the person's entry in `MEMBERSHIPS`. */
  groups?: readonly string[]
  /** The claims that IAP would put in the token, apart from the issuer, the audience and the times. */
  claims: JsonObject & { sub: string; email?: string }
}

const CORP_DEVICE = 'accessPolicies/123/accessLevels/corp_device'
const OFFICE_NETWORK = 'accessPolicies/123/accessLevels/office_network'
const POOL = 'locations/global/workforcePools/partners'

function googleClaims(
  subjectSuffix: string,
  email: string,
  extraClaims: JsonObject = { hd: 'example.com' },
): SamplePerson['claims'] {
  return {
    identity_source: 'GOOGLE',
    sub: `accounts.google.com:10876543210987654${subjectSuffix}`,
    email,
    ...extraClaims,
  }
}

function workforceClaims(id: string, extraClaims: JsonObject): SamplePerson['claims'] {
  const workforce_identity = {
    iam_principal: `principal://iam.googleapis.com/${POOL}/subject/${id}`,
    workforce_pool_name: POOL,
  }
  return {
    identity_source: 'WORKFORCE_IDENTITY',
    sub: `sts.google.com:AAFTZt${createHash('sha512').update(id).digest('base64url')}`,
    workforce_identity,
    ...extraClaims,
  }
}

export const SAMPLE_PEOPLE: readonly SamplePerson[] = [
  {
    id: 'kim',
    name: 'Kim Lee',
    about: 'Google account on a managed device. An admin.',
    claims: googleClaims('0001', 'kim@example.com', {
      hd: 'example.com',
      google: {
        access_levels: [CORP_DEVICE, OFFICE_NETWORK],
        device_id: 'd7c1f0aa-52be-4c11-9d3e-6b0f4e2a9c55',
      },
    }),
  },
  {
    id: 'sam',
    name: 'Sam Okafor',
    about: 'Listed as an admin, but without the access level that the role requires. May request auditor.',
    claims: googleClaims('0002', 'sam@example.com'),
  },
  {
    id: 'ana',
    name: 'Ana O’Neil',
    about: 'An auditor and a payout creator through Google Groups, so she cannot get payout_approver.',
    claims: googleClaims('0003', "ana.o'neil@example.com"),
  },
  {
    id: 'olu',
    name: 'Olu Bello',
    about: 'On call, on a managed device. May take admin for an hour as emergency access.',
    claims: googleClaims('0006', 'olu@example.com', {
      hd: 'example.com',
      google: { access_levels: [CORP_DEVICE] },
    }),
  },
  {
    id: 'zoe',
    name: 'Zoë 李',
    about: 'Identity Platform with SAML. An admin by her role attribute.',
    claims: {
      identity_source: 'GCIP',
      sub: 'securetoken.google.com/demo-project/acme-1a2b3:Zq81LmN4xT',
      email: 'securetoken.google.com/demo-project/acme-1a2b3:zoe@example.com',
      google: { access_levels: [CORP_DEVICE] },
      gcip: {
        sub: 'Zq81LmN4xT',
        name: 'Zoë 李',
        email: 'zoe@example.com',
        email_verified: true,
        firebase: {
          sign_in_provider: 'saml.corp',
          tenant: 'acme-1a2b3',
          identities: { 'saml.corp': ['zoe@example.com'] },
          sign_in_attributes: { role: 'admin', group: ['ops', 'support'] },
        },
      },
    },
  },
  {
    id: 'max',
    name: 'Max Weber',
    about: 'Identity Platform with a social login. His email is not verified, so he has no role.',
    claims: {
      identity_source: 'GCIP',
      sub: 'securetoken.google.com/demo-project:Hc52RtB7yW',
      email: 'securetoken.google.com/demo-project:max@example.com',
      gcip: JSON.stringify({
        sub: 'Hc52RtB7yW',
        name: 'Max Weber',
        picture: 'https://pictures.example.com/max.png',
        email: 'max@example.com',
        email_verified: false,
        firebase: { sign_in_provider: 'facebook.com' },
      }),
    },
  },
  {
    id: 'ines',
    name: 'Inês Costa',
    about: 'Identity Platform with OIDC. A viewer by a custom claim.',
    claims: {
      identity_source: 'GCIP',
      sub: 'securetoken.google.com/demo-project:Kd39PsW2nQ',
      email: 'securetoken.google.com/demo-project:ines@desk.example.com',
      gcip: {
        sub: 'Kd39PsW2nQ',
        name: 'Inês Costa',
        email: 'ines@desk.example.com',
        email_verified: true,
        desk: 'support',
        firebase: { sign_in_provider: 'oidc.desk' },
      },
    },
  },
  {
    id: 'ravi',
    name: 'Ravi Shah',
    about: 'Workforce federation. An auditor by his principal.',
    claims: workforceClaims('ravi', { email: 'ravi@partner.example.com' }),
  },
  {
    id: 'noor',
    name: 'Noor Haddad',
    about: 'Workforce federation, from a pool that maps no email.',
    claims: workforceClaims('noor', {}),
  },
  {
    id: 'robot',
    name: 'Report job',
    about: 'A service account, without a role.',
    claims: googleClaims('0004', 'reports@demo-project.iam.gserviceaccount.com', {}),
  },
  {
    id: 'former',
    name: 'Former employee',
    about: 'Still has an account, but the policy denies it every role.',
    claims: googleClaims('0005', 'former@example.com'),
  },
]

/** The direct groups of each person or group. */
export const MEMBERSHIPS: Readonly<Record<string, readonly string[]>> = {
  'kim@example.com': ['everyone@example.com'],
  'sam@example.com': ['everyone@example.com', 'on-call@example.com'],
  "ana.o'neil@example.com": ['everyone@example.com', 'finance@example.com', 'security@example.com'],
  'olu@example.com': ['everyone@example.com', 'incident-response@example.com'],
  'on-call@example.com': ['operations@example.com'],
}
