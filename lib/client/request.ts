import { GENERATED_RESPONSE_HEADER } from '../iap/protocol'
import type { Problem } from '../refusal'
import { setConnectionStatus } from './session/connection-status'

/**
 * `refused` means that the app refused the request, and the error has a `problem`. `session_ended` means that
 * IAP stopped the request.
 */
export type FailureKind = 'refused' | 'session_ended' | 'offline' | 'failed'

export type FieldErrors = Partial<Record<string, string>>

/** @internal This header makes IAP answer 401 instead of redirecting to its sign-in page. */
export const SCRIPT_HEADER: [string, string] = ['x-requested-with', 'XMLHttpRequest']

export class RequestError extends Error {
  override readonly name = 'RequestError'

  constructor(
    readonly kind: FailureKind,
    message: string,
    readonly problem: Problem | null = null,
    /** What is wrong with each field of the form, by the field's name. */
    readonly fields: FieldErrors = problem?.fields ?? {},
  ) {
    super(message)
  }
}

/**
 * The fetcher for SWR. It sends `body` as JSON, unless it is a file or form data. On failure it throws a
 * `RequestError` that says whether the app or IAP stopped the request.
 */
export function request<T>(url: string, method = 'GET', body?: unknown): Promise<T> {
  const init =
    body instanceof FormData || body instanceof Blob
      ? { body }
      : { body: JSON.stringify(body), headers: { 'content-type': 'application/json' } }
  return fetchAndRead(
    url,
    { method, ...init },
    async (response) => (response.status === 204 ? undefined : await response.json()) as T,
  )
}

/** Saves the response as a file. It never saves an incomplete response, a refusal or IAP's sign-in page. */
export async function download(url: string, name: string): Promise<void> {
  const href = URL.createObjectURL(await fetchAndRead(url, {}, (response) => response.blob()))
  Object.assign(document.createElement('a'), { href, download: name }).click()
  setTimeout(() => URL.revokeObjectURL(href), 60_000)
}

function fetchAndRead<T>(
  url: string,
  init: RequestInit & { headers?: Record<string, string> },
  read: (response: Response) => Promise<T>,
): Promise<T> {
  // If IAP redirects in spite of the header, `manual` lets the caller see it. Following the redirect would fail
  // on CORS, which looks like being offline.
  const headers = [...Object.entries(init.headers ?? {}), SCRIPT_HEADER]
  return watch(fetch(url, { ...init, headers, redirect: 'manual' }), async (response) => {
    if (!response.ok) throw await errorFor(response)
    return read(response)
  })
}

/** Reads a response with `read`, and updates the connection status that `ConnectionNotice` shows. */
export async function watch<T>(
  pendingResponse: Promise<Response>,
  read: (response: Response) => Promise<T>,
): Promise<T> {
  try {
    const response = await pendingResponse.catch(() => {
      throw new RequestError('offline', 'The app cannot be reached. Check your connection.')
    })
    const result = await read(response)
    setConnectionStatus('ok')
    return result
  } catch (error) {
    if (!(error instanceof RequestError)) throw new RequestError('failed', 'The answer could not be read.')
    if (error.kind !== 'failed') setConnectionStatus(error.kind === 'refused' ? 'ok' : error.kind)
    throw error
  }
}

export function refusedWith(problem: Problem): RequestError {
  return new RequestError('refused', `${problem.detail} ${problem.nextStep}`, problem)
}

export async function errorFor(response: Response): Promise<RequestError> {
  const { status, type, headers } = response
  if (headers.get('content-type')?.startsWith('application/problem+json')) {
    return refusedWith((await response.json()) as Problem)
  }
  if (status === 401 || type === 'opaqueredirect') {
    return new RequestError(
      'session_ended',
      'IAP stopped this request. Try again once your session is renewed.',
    )
  }
  // Cloud Run enforces its own size limit before the app sees the request.
  if (status === 413) return new RequestError('failed', 'The request is too large for the server to take.')
  const responder = headers.has(GENERATED_RESPONSE_HEADER) ? 'IAP' : 'The server'
  return new RequestError('failed', `${responder} answered with status ${status}.`)
}
