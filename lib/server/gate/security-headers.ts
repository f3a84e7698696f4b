import { createHash, randomUUID } from 'node:crypto'
import { REFUSAL_STYLE } from './refusal-page'

// `next dev` evaluates code and injects styles. This touches the content policy only, never verification.
const isDevServer = process.env.NODE_ENV === 'development'
const refusalStyleHash = createHash('sha256').update(REFUSAL_STYLE).digest('base64')

const DIRECTIVES = [
  "default-src 'none'",
  `style-src 'self' ${isDevServer ? "'unsafe-inline'" : `'sha256-${refusalStyleHash}'`}`,
  "img-src 'self' data:",
  "font-src 'self'",
  "connect-src 'self'",
  "form-action 'self'",
  "base-uri 'none'",
  "frame-ancestors 'none'",
].join('; ')

/** For every response, with a new nonce each time. */
export function securityHeaders(): Record<string, string> & { 'content-security-policy': string } {
  const scripts = `'nonce-${randomUUID()}' 'strict-dynamic'${isDevServer ? " 'unsafe-eval'" : ''}`
  return {
    'content-security-policy': `${DIRECTIVES}; script-src ${scripts}`,
    'x-frame-options': 'DENY',
    'x-content-type-options': 'nosniff',
    'referrer-policy': 'same-origin',
    'cache-control': 'private, no-store',
  }
}
