import type { DeliveryResult } from '../../store/notification-outbox'
import { isObject, parseJson } from '../../util/json'
import { timeoutSignal } from '../../util/timeout'

const TIMEOUT_MS = 10_000
/**
 * Slack asks that a message which it refused for this reason is never sent again. It asks the same after
 * `action_prohibited`, but an admin can lift that restriction, so such a message is kept.
 */
const FINAL_REASON = 'invalid_payload'

/** Posts a chat message to Google Chat or Slack, which take the same body. Never throws. */
export async function postToWebhook(
  url: string,
  text: string,
  fetch: typeof globalThis.fetch,
): Promise<DeliveryResult> {
  try {
    const { ok, status, headers, body } = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json; charset=UTF-8' },
      body: JSON.stringify({ text }),
      redirect: 'manual',
      signal: timeoutSignal(TIMEOUT_MS),
    })
    const reader = body?.getReader()
    const firstChunk = ok ? null : await reader?.read().catch(() => null)
    void reader?.cancel().catch(() => undefined)
    if (ok) return { failure: null }

    const reason = parseReason(new TextDecoder().decode(firstChunk?.value), url)
    const failure = `The webhook answered ${status}${reason && ` (${reason})`}.`
    if (reason === FINAL_REASON) return { failure, kind: 'final' }
    if (status < 500 && status !== 408 && status !== 429) {
      return { failure: `${failure} Check IAP_NOTIFY_URL.`, kind: 'refused' }
    }
    return {
      failure,
      kind: status === 429 ? 'throttled' : undefined,
      retryAfterMs: parseRetryAfterMs(headers.get('retry-after') ?? ''),
    }
  } catch (error) {
    const { name, cause } = error as Error & { cause?: { code?: string } }
    return {
      failure:
        name === 'TimeoutError'
          ? 'The webhook did not answer in 10 s.'
          : `The webhook cannot be reached (${cause?.code ?? name}).`,
    }
  }
}

/** Retry-After holds either seconds or a date. Returns 0 if it holds neither. */
function parseRetryAfterMs(header: string): number {
  return (/^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now()) || 0
}

/**
 * Returns Slack's error code or Google's status and message, or '' for a page of HTML. The webhook's URL is
 * a secret, so any word that repeats a piece of it is replaced.
 */
function parseReason(body: string, url: string): string {
  const json = parseJson(body)
  const isPlainText = json === undefined && !/^\s*[<{]/.test(body)
  const error = isObject(json) ? json.error : isPlainText && body
  const fields = isObject(error) ? [error.status, error.message] : [error]
  const { hostname, pathname, searchParams } = new URL(url)
  const secrets = [hostname, ...pathname.split('/'), ...searchParams.values()].filter(
    ({ length }) => length > 5,
  )
  return fields
    .filter((field) => typeof field === 'string')
    .join(': ')
    .split(/[\s\p{C}]+/u)
    .map((word) =>
      secrets.some((secret) => word.includes(secret) || word.includes(encodeURIComponent(secret)))
        ? '…'
        : word,
    )
    .join(' ')
    .trim()
    .slice(0, 200)
}
