import { createHash, randomUUID } from 'node:crypto'
import { CONFIG } from '../runtime/app-config'
import { REFUSAL_STYLE } from './refusal-page'

type SecurityHeaders = Record<string, string> & { 'content-security-policy': string }

const NONCE_PLACEHOLDER = "'nonce-NONCE'"
const REFUSAL_STYLE_HASH = `'sha256-${createHash('sha256').update(REFUSAL_STYLE).digest('base64')}'`

/**
 * The Content Security Policy. It is the same in development and production, so that nothing works in only
 * one of them.
 */
const CONTENT_POLICY = buildContentPolicy(CONFIG.contentPolicy ?? {})

export function buildContentPolicy(
  extraSources: Readonly<Record<string, readonly string[] | undefined>>,
): string {
  const defaults: Record<string, string[]> = {
    // Browsers ignore 'unsafe-inline' next to a nonce or a hash, so both are left out if the company adds it.
    'style-src': extraSources['style-src']?.includes("'unsafe-inline'")
      ? ["'self'"]
      : ["'self'", NONCE_PLACEHOLDER, REFUSAL_STYLE_HASH],
    // Style attributes are allowed, because one can restyle only its own element.
    'style-src-attr': ["'unsafe-inline'"],
    'img-src': ["'self'", 'data:'],
    'font-src': ["'self'"],
    'connect-src': ["'self'"],
    'form-action': ["'self'"],
  }
  const directives = Object.keys({ ...defaults, ...extraSources }).map((name) =>
    [name, ...new Set([...(defaults[name] ?? []), ...(extraSources[name] ?? [])])].join(' '),
  )
  return [
    "default-src 'none'",
    ...directives,
    "base-uri 'none'",
    "frame-ancestors 'none'",
    `script-src ${NONCE_PLACEHOLDER} 'strict-dynamic'`,
  ].join('; ')
}

export function securityHeaders(nonce: string = randomUUID()): SecurityHeaders {
  return {
    'content-security-policy': CONTENT_POLICY.replaceAll(NONCE_PLACEHOLDER, `'nonce-${nonce}'`),
    'x-frame-options': 'DENY',
    'x-content-type-options': 'nosniff',
    'referrer-policy': 'same-origin',
    'cache-control': 'private, no-store',
  }
}
