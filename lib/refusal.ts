// A refusal is the app's answer to a request that it will not or cannot serve. Each has a code, a cause and a
// next step, and is sent as a page or as JSON.
import { parseJson } from './util/json'
import { phrase, toText, type Phrase } from './util/phrase'

interface RefusalDefinition {
  status: number
  title: string
  detail: string
  nextStep: string
}

/** Every refusal code. The 401s are listed in the order in which they are checked. */
const REFUSALS = {
  missing_token: {
    status: 401,
    title: 'This request did not come through IAP',
    detail:
      'The request has no x-goog-iap-jwt-assertion header, which Identity-Aware Proxy adds after sign-in.',
    nextStep: 'Open the app at its usual URL. If you run the app, check that IAP is turned on for this URL.',
  },
  malformed_token: {
    status: 401,
    title: 'The token cannot be read',
    detail: 'The x-goog-iap-jwt-assertion header is not in the format of an IAP token.',
    nextStep: 'Reload the page. If you run the app, look for a proxy that changes the header after IAP.',
  },
  wrong_algorithm: {
    status: 401,
    title: 'The token uses the wrong signing algorithm',
    detail: 'IAP signs with ES256, and this token names another algorithm.',
    nextStep: 'Open the app through IAP. An ID token or access token does not belong in this header.',
  },
  unknown_key: {
    status: 401,
    title: 'The token names an unknown key',
    detail: 'The token’s key ID is not among the published signing keys.',
    nextStep: 'Try again in five seconds. If you run the app, check that IAP_KEYS_URL serves current keys.',
  },
  bad_signature: {
    status: 401,
    title: 'The signature does not match',
    detail: 'The token was changed after signing, or was not signed by IAP.',
    nextStep: 'Reload the page. If you run the app, find out who can reach it without going through IAP.',
  },
  wrong_issuer: {
    status: 401,
    title: 'The token was not issued by IAP',
    detail: 'The token’s issuer is not https://cloud.google.com/iap.',
    nextStep: 'Open the app through IAP. If you run it, check that IAP_KEYS_URL serves only IAP’s keys.',
  },
  wrong_audience: {
    status: 401,
    title: 'The token was made for another audience',
    detail: 'The token is validly signed, but this app does not accept its audience.',
    nextStep: 'If you run the app, confirm that the audience is yours, then add it to IAP_AUDIENCE.',
  },
  expired: {
    status: 401,
    title: 'The token has expired',
    detail: 'IAP’s tokens last ten minutes.',
    nextStep: 'Reload the page. If you run the app and this persists, check the server’s clock.',
  },
  issued_in_future: {
    status: 401,
    title: 'The token was issued in the future',
    detail: 'The token’s issue time is more than 30 seconds ahead of the server’s clock.',
    nextStep: 'Reload the page. If you run the app and this persists, check the server’s clock.',
  },
  lifetime_too_long: {
    status: 401,
    title: 'The token lasts too long',
    detail: 'IAP never issues a token for more than 660 seconds.',
    nextStep: 'Open the app through IAP. If you run it, check that IAP_KEYS_URL serves only IAP’s keys.',
  },
  no_identity: {
    status: 401,
    title: 'Nobody is signed in',
    detail: 'The token is valid but names no user, as happens when a resource is open to allUsers.',
    nextStep: 'If you run the app, remove allUsers from its IAP access list.',
  },
  cross_origin: {
    status: 403,
    title: 'Another site sent this request',
    detail: 'The app accepts changes only from its own pages.',
    nextStep: 'Open the app and make the change there.',
  },
  forbidden: {
    status: 403,
    title: 'You do not have access',
    detail: 'You are signed in, but you do not have permission to do this.',
    nextStep: 'If you need access, contact an admin of this app.',
  },
  invalid_request: {
    status: 400,
    title: 'The request is not valid',
    detail: 'One or more values in the request are not valid.',
    nextStep: 'Correct the values and try again.',
  },
  not_found: {
    status: 404,
    title: 'Not found',
    detail: 'There is nothing at this URL.',
    nextStep: 'Check the URL, or start again from the dashboard.',
  },
  conflict: {
    status: 409,
    title: 'This conflicts with the current state',
    detail: 'The item already exists, or it has changed since you loaded it.',
    nextStep: 'Reload to see the current state.',
  },
  account_changed: {
    status: 409,
    title: 'The signed-in account has changed',
    detail: 'This page was opened by another account than the one that is signed in now.',
    nextStep: 'Nothing was done. Reload the page to continue as the new account.',
  },
  too_large: {
    status: 413,
    title: 'The request is too large',
    detail: 'The request’s body is over the size limit for this URL.',
    nextStep: 'Send a smaller request.',
  },
  too_many_requests: {
    status: 429,
    title: 'Too many requests',
    detail: 'You have sent this request too often.',
    nextStep: 'Try again later.',
  },
  too_busy: {
    status: 503,
    title: 'The app is too busy for this upload',
    detail: 'Too many other uploads are in progress, so the app did not accept this one.',
    nextStep: 'Send it again shortly.',
  },
  keys_unavailable: {
    status: 503,
    title: 'The signing keys cannot be loaded',
    detail: 'The app cannot verify tokens without IAP’s public keys, so it refuses every request.',
    nextStep: 'Try again shortly. If you run the app, check that it can reach IAP_KEYS_URL or Google’s keys.',
  },
  not_configured: {
    status: 503,
    title: 'The app does not know its audience yet',
    detail: 'The token is validly signed, but the app has no audience to compare it with.',
    nextStep: 'If you run the app, confirm that the audience is yours, then set IAP_AUDIENCE to it.',
  },
  store_unavailable: {
    status: 503,
    title: 'The database is not available',
    detail: 'The app cannot reach its database right now.',
    nextStep: 'Try again shortly. If you run the app, the status page and the log show the cause.',
  },
  groups_unavailable: {
    status: 503,
    title: 'Your groups cannot be looked up',
    detail:
      'Whether you hold the required role depends on a Google Group, and the app could not look up your groups.',
    nextStep: 'Try again shortly. If you run the app, the status page and the log say how to fix this.',
  },
} satisfies Record<string, RefusalDefinition>

export type RefusalCode = keyof typeof REFUSALS

/** What the refused person may be told besides the code. */
export interface ProblemFields {
  role?: string
  /** Set if any one of several roles is enough. `role` is then the first of them. */
  anyRole?: string[]
  /** What each needed role is for, by its name. A role without a description is left out. */
  roleDescriptions?: Record<string, string>
  contact?: string
  accessLevels?: string[]
  tokenAudience?: string
  deployment?: string
  confirmCommand?: string
  warning?: string
  /** The most bytes that a body may hold. */
  limit?: number
  /** The URL of the page on which the person can request the role, or see their pending request. */
  requestUrl?: string
  /** Set if the person has already requested a role that would let them in. `approvers` are role names. */
  pendingRequest?: { role: string; approvers: string[] }
  /** What is wrong with each field of an invalid request. */
  fields?: Record<string, string>
}

/** @deprecated Use `ProblemFields`. */
export type Facts = ProblemFields

/** A refusal as RFC 9457 JSON. `reference` finds its line in the log. */
export interface Problem extends RefusalDefinition, ProblemFields {
  type: string
  code: RefusalCode
  reference: string
  /** `detail` and `nextStep` for pages. It is left out if neither names a role, a person or a time. */
  pieces?: { detail: Phrase; nextStep: Phrase }
}

export interface RefusalOptions {
  detail?: string | Phrase
  nextStep?: string | Phrase
  shown?: ProblemFields
  /** Fields for the operator. They go to the log, and never into the response. */
  logged?: Record<string, unknown>
}

export class Refusal extends Error {
  override readonly name = 'Refusal'
  /** Appears in both the response and the log, so that an operator can find one from the other. */
  readonly reference = Math.floor(Math.random() * 2 ** 32)
    .toString(16)
    .padStart(8, '0')

  constructor(
    readonly code: RefusalCode,
    readonly options: RefusalOptions = {},
  ) {
    super(toText(options.detail ?? REFUSALS[code].detail))
  }

  /** @deprecated Use `options`. */
  get particulars(): RefusalOptions {
    return this.options
  }

  /**
   * When a page or an action throws, Next sends only the error's digest to the browser.
   *
   * A 403 or a 404 gets the prefix of Next's own forbidden() and notFound(), which makes Next answer with that
   * status instead of 500. Next reports such an error to no hook, and only reads its digest. So it is logged here.
   */
  get digest(): string {
    const problem = this.toProblem()
    const digest = `REFUSAL;${JSON.stringify(problem)}`
    if (problem.status !== 403 && problem.status !== 404) return digest
    globalThis.iapAdminRuntime?.refusals.recordUnreported(this)
    return `NEXT_HTTP_ERROR_FALLBACK;${problem.status};${digest}`
  }

  toProblem(reference: string = this.reference): Problem {
    const { code, options } = this
    const { detail = this.message, nextStep = REFUSALS[code].nextStep } = options
    const isPlain = typeof detail === 'string' && typeof nextStep === 'string'
    return {
      type: `urn:iap-admin:refusal:${code}`,
      code,
      ...REFUSALS[code],
      detail: this.message,
      nextStep: toText(nextStep),
      ...(!isPlain && { pieces: { detail: phrase`${detail}`, nextStep: phrase`${nextStep}` } }),
      ...options.shown,
      reference,
    }
  }
}

export function problemInDigest(digest: string | undefined): Problem | null {
  const json = /(?:^|;)REFUSAL;(\{.*\})/s.exec(digest ?? '')?.[1]
  return (parseJson(json ?? '') as Problem | undefined) ?? null
}

/** Compares the name, because Next bundles this module several times and `instanceof` would fail. */
export function isRefusal(error: unknown): error is Refusal {
  return error instanceof Error && error.name === 'Refusal'
}

export function invalidRequest(fields: Record<string, string>): Refusal {
  const detail = Object.entries(fields).map(([field, problem]) => `${field}: ${problem}`)
  return new Refusal('invalid_request', { detail: detail.join(' '), shown: { fields } })
}
