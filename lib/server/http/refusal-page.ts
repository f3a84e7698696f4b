import type { Problem } from '../../refusal'
import { readableAccents } from '../../util/accent-colour'
import { findContactLink } from '../../util/contact-link'
import { relativeTime } from '../../util/format-time'
import { html, renderPage, type Html } from '../../util/html'
import { pieceToText, type Phrase } from '../../util/phrase'
import { splitLiterals } from '../../util/untranslatable-text'
import { CONFIG, DASHBOARD_PATH } from '../runtime/app-config'

const ACCENTS = readableAccents(CONFIG.accent)

// The colours are those of app/_shell/tokens.css. The page cannot load the app's typeface, so it uses Inter only
// if that is installed.
export const REFUSAL_STYLE = `
:root { color-scheme: light dark; font: 14px/1.55 Inter, -apple-system, 'Segoe UI', Roboto, Arial, sans-serif;
  --text: #191a1f; --muted: #5c616e; --line: #e3e4e9; --page: #f9f9fb; --card: #fff; --fill: #f0f1f4; --link: ${ACCENTS.light} }
@media (prefers-color-scheme: dark) { :root {
  --text: #e8e9ed; --muted: #a0a5b2; --line: #2c2e37; --page: #111216; --card: #191a20; --fill: #24262d; --link: ${ACCENTS.dark} } }
body { max-width: 580px; margin: auto; padding: 12vh 16px; color: var(--text); background: var(--page); overflow-wrap: anywhere }
header { display: flex; gap: 8px; align-items: center; margin: 0 4px 16px; font-size: 15px; font-weight: 600 }
header svg { height: 24px; fill: var(--link) }
main { padding: 24px 28px; background: var(--card); border: 1px solid var(--line); border-radius: 10px }
h1 { margin: 0; font-size: 22px; font-weight: 600; line-height: 1.3; letter-spacing: -.02em }
p, dl { margin: 12px 0 0 }
dt, small { color: var(--muted); font-size: 12.5px }
dd { margin: 2px 0 12px }
a { color: var(--link); text-underline-offset: 3px }
.buttons { display: flex; flex-wrap: wrap; gap: 8px; margin-top: 20px }
.buttons > * { padding: 5px 12px; color: var(--text); font: inherit; font-weight: 500; text-decoration: none; cursor: pointer;
  background: var(--card); border: 1px solid color-mix(in srgb, var(--muted) 35%, var(--card)); border-radius: 6px }
.buttons > .primary { color: var(--card); background: var(--link); border-color: transparent }
.buttons:not(:has(*)) { display: none }
.reference { margin-top: 20px; padding-top: 12px; border-top: 1px solid var(--line) }
code { font: 12.5px ui-monospace, monospace }
dd code { display: block; padding: 8px 12px; background: var(--fill); border-radius: 6px; user-select: all }
`

/**
 * Renders a refusal as a self-contained page, because the app's assets would be refused to the same caller.
 */
export function renderRefusalPage(problem: Problem, appName: string, now: Date): string {
  const { status, code, title, detail, nextStep, pieces, reference, tokenAudience, confirmCommand } = problem
  const facts = [
    ...Object.entries(problem.roleDescriptions ?? {}).map(
      ([role, text]) => [html`About the role ${renderLiteral(role)}`, html`<bdi>${text}</bdi>`] as const,
    ),
    ['The token’s audience', tokenAudience && html`<code translate="no">${tokenAudience}</code>`],
    ['Kind of deployment', problem.deployment],
    ['Confirm that it is yours', confirmCommand && html`<code translate="no">${confirmCommand}</code>`],
    ['Warning', problem.warning],
    [
      problem.pendingRequest ? 'Your request' : 'What to do',
      renderPhrase(pieces?.nextStep ?? [nextStep], now, problem.contact),
    ],
  ] as const
  const isSignedIn = status !== 401 && code !== 'keys_unavailable' && code !== 'not_configured'
  const requestLabel = problem.pendingRequest ? 'View your request' : 'Request access'
  return renderPage(
    { title, productName: appName, style: REFUSAL_STYLE },
    html`<h1>${problem.pendingRequest ? 'Your request is waiting for approval' : title}</h1>
      <p>${renderPhrase(pieces?.detail ?? [detail], now)}</p>
      <dl>
        ${facts.flatMap(([name, value]) =>
          value
            ? html`<dt>${name}</dt>
                <dd>${value}</dd>`
            : [],
        )}
      </dl>
      <p class="buttons">
        ${problem.requestUrl ? html`<a class="primary" href="${problem.requestUrl}">${requestLabel}</a>` : ''}
        ${isSignedIn ? html`<a href="${DASHBOARD_PATH}">Back to the dashboard</a>` : ''}
      </p>
      <p class="reference">
        <small
          >${status} <code translate="no">${code}</code> · reference
          <code translate="no">${reference}</code></small
        >
      </p>`,
  )
}

function renderPhrase(pieces: Phrase, now: Date, contact?: string): Html {
  const parts = pieces.map((piece) => {
    if (typeof piece === 'string') return linkContact(piece, contact)
    const literal = renderLiteral(pieceToText(piece))
    if (piece.kind !== 'time') return literal
    // The page has no script that could learn the reader's zone.
    return html`${literal} (${relativeTime((Date.parse(piece.text) - +now) / 1000)})`
  })
  return html`${parts}`
}

function linkContact(text: string, contact: string | undefined): Html {
  const link = findContactLink(text, contact)
  if (!link) return html`${protectLiterals(text)}`
  const anchor = html`<a href="${link.href}" translate="no">${link.label}</a>`
  return html`${protectLiterals(link.before)}${anchor}${protectLiterals(link.after)}`
}

/** Marks the literal values in a text, such as emails, so that a browser's translation leaves them alone. */
function protectLiterals(text: string): Html[] {
  return splitLiterals(text).map((segment, index) =>
    index % 2 === 0 ? html`${segment}` : renderLiteral(segment),
  )
}

function renderLiteral(text: string): Html {
  return html`<span translate="no" dir="ltr">${text}</span>`
}
