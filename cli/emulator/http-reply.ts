import type { OutgoingHttpHeaders, ServerResponse } from 'node:http'
import { REFUSAL_STYLE } from '../../lib/server/http/refusal-page'
import { renderPage, type Html } from '../../lib/util/html'

const STYLE = `${REFUSAL_STYLE}
body { padding-block: 5vh }
h1 + p { margin-top: 4px; color: var(--muted) }
ul { margin: 12px -12px 0; padding: 0; list-style: none }
li a { display: grid; grid-template-columns: 32px 1fr; column-gap: 12px; padding: 6px 12px; color: inherit; text-decoration: none; border-radius: 6px }
li a:hover { background: var(--fill) }
li a::before { content: attr(data-initials) / ''; display: grid; grid-row: span 2; place-items: center; height: 32px; margin-top: 4px;
  color: var(--muted); font-size: 12.5px; font-weight: 600; background: color-mix(in srgb, var(--muted) 16%, var(--card)); border-radius: 50% }
li strong { font-weight: 600 }
`

export interface Reply {
  status: number
  headers: OutgoingHttpHeaders
  body: string
}

export function text(status: number, body: string): Reply {
  return { status, headers: { 'content-type': 'text/plain; charset=utf-8' }, body }
}

export function json(status: number, value: unknown, headers: OutgoingHttpHeaders = {}): Reply {
  return { status, headers: { 'content-type': 'application/json', ...headers }, body: JSON.stringify(value) }
}

export function page(title: string, body: Html, headers: OutgoingHttpHeaders = {}): Reply {
  return {
    status: 200,
    headers: { 'content-type': 'text/html; charset=utf-8', ...headers },
    body: renderPage({ title, productName: 'Local IAP', style: STYLE }, body),
  }
}

export function redirect(location: string, headers: OutgoingHttpHeaders = {}): Reply {
  return { status: 302, headers: { location, ...headers }, body: '' }
}

export function send(
  response: ServerResponse,
  { status, headers, body }: Reply,
  extraHeaders: OutgoingHttpHeaders = {},
): void {
  response.writeHead(status, { 'cache-control': 'no-store', ...extraHeaders, ...headers }).end(body)
}
