import { MARK_PATH } from './product-mark'

/** Markup that is safe to send. Only the `html` template creates it. */
export interface Html {
  readonly markup: string
}

type Part = string | number | Html | readonly Html[]

/** A template in which every value stays text, unless it came from `html` itself. */
export function html(strings: TemplateStringsArray, ...parts: Part[]): Html {
  return { markup: String.raw({ raw: strings }, ...parts.map(render)) }
}

function render(part: Part): string {
  if (typeof part !== 'object') return String(part).replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`)
  return 'markup' in part ? part.markup : part.map(render).join('')
}

interface PageOptions {
  title: string
  /** Shown beside the mark, and after the title. */
  productName: string
  /** It is inserted without escaping. */
  style: string
}

/** Renders a whole page that needs no other asset. */
export function renderPage({ title, productName, style }: PageOptions, content: Html): string {
  const head = html`<meta charset="utf-8" />
    <meta name="viewport" content="width=device-width, initial-scale=1" />
    <link rel="icon" href="data:," />
    <title>${title} · ${productName}</title>`
  const body = html`<header translate="no">
      <svg viewBox="0 0 24 24" aria-hidden="true"><path fill-rule="evenodd" d="${MARK_PATH}" /></svg>
      ${productName}
    </header>
    <main>${content}</main>`
  return `<!doctype html><html lang="en"><head>${head.markup}<style>${style}</style></head><body>${body.markup}</body></html>`
}
