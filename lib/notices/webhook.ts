import type { Outcome } from '../store/outbox'

const TIMEOUT_MS = 10_000

/** Google Chat and Slack take the same body. */
export async function postNotice(
  url: string,
  text: string,
  fetch: typeof globalThis.fetch,
): Promise<Outcome> {
  try {
    const { ok, status, headers, body } = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json; charset=UTF-8' },
      body: JSON.stringify({ text }),
      redirect: 'manual',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    })
    void body?.cancel().catch(() => undefined)
    if (ok) return { failure: null }
    const after = headers.get('retry-after') ?? ''
    return {
      failure: `The webhook answered ${status}.${status < 500 && status !== 429 ? ' Check IAP_NOTIFY_URL.' : ''}`,
      isThrottled: status === 429,
      retryAfterMs: (/^\d+$/.test(after) ? Number(after) * 1000 : Date.parse(after) - Date.now()) || 0,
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
