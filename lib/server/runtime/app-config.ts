import type { Instrumentation } from 'next'
import config from '../../../app.config'

/** The Content Security Policy directives to which `contentPolicy` may add sources. */
export const CONTENT_DIRECTIVES = [
  'connect-src',
  'font-src',
  'form-action',
  'frame-src',
  'img-src',
  'manifest-src',
  'media-src',
  'style-src',
  'worker-src',
] as const

interface PageListing {
  /**
   * The page's path as under app/, without route groups such as `(admin)`. A path with a `[name]` segment is
   * left out of the navigation. An intercepting route needs no entry, because it shares its target's.
   */
  path: string
  title: string
  /** The heading under which the navigation lists the page. */
  group?: string
  /** The name of the icon beside the page's link, as on lucide.dev, such as `receipt`. */
  icon?: string
}

export interface Page extends PageListing {
  /**
   * The role that the page requires, or null if any verified identity may open it. For an entry with
   * `anyRole`, `ALL_PAGES` sets this to the first of those roles.
   */
  role: string | null
  /** The page requires at least one of these roles. In app.config.ts, give either this or `role`. */
  anyRole?: readonly string[]
}

/** An entry of `pages` in app.config.ts, which has either `role` or `anyRole`. */
export type PageEntry = Page | (PageListing & { role?: never; anyRole: readonly string[] })

/** Returns the roles of which a page requires at least one. The list is empty if it requires none. */
export function rolesOf({ role, anyRole }: PageEntry): readonly string[] {
  return anyRole ?? (role ? [role] : [])
}

/** The keys of app.config.ts. docs/extending.md has examples. */
export interface AppConfig {
  /**
   * The app's name, shown in every page title, in the header and on refusal pages. Defaults to "IAP Admin".
   */
  name?: string
  /** The URL path of an image in public/, such as `/logo.svg`. The header shows it beside the name. */
  logo?: string
  /**
   * The colour of links and buttons, in hex, such as `#0b6b49`. The light and dark themes each darken or
   * lighten it as far as is needed to keep it readable.
   */
  accent?: string
  /**
   * The path of a listed page to which `/` redirects, such as `/desk`. A person who may not open that page
   * sees the dashboard instead. The dashboard is always at `/access/me` too.
   */
  home?: string
  /**
   * The paths of built-in pages that the navigation shows to admins only, such as `/audience`. This hides
   * only the link: whoever has the page's role can still open it.
   */
  hidden?: readonly string[]
  /**
   * The company's pages and the roles that they require. The gate, the navigation and the table of pages and
   * roles read this list. Each page must still check its role itself, as with `requireRole`.
   */
  pages?: readonly PageEntry[]
  /**
   * Redirects from one exact path of this app to another, such as `{ '/old': '/desk' }`. The gate answers
   * with a 307 once it has verified the token, and keeps the query.
   */
  redirects?: Readonly<Record<string, string>>
  /** Next.js options to add to the built-in ones. Only options that cannot weaken the gate are accepted. */
  next?: {
    serverExternalPackages?: readonly string[]
    transpilePackages?: readonly string[]
    outputFileTracingIncludes?: Readonly<Record<string, readonly string[]>>
    outputFileTracingExcludes?: Readonly<Record<string, readonly string[]>>
    productionBrowserSourceMaps?: boolean
    reactCompiler?: boolean
    reactStrictMode?: boolean
  }
  /**
   * The names of the company's wrapper functions that check access before they do anything else. The build's
   * search for missing checks cannot read a wrapper, so it trusts all that is built on these names. The
   * company must make sure that they do check.
   */
  guards?: readonly string[]
  /**
   * Runs once at start-up, and is awaited before the app listens. It may use `database()`. If it throws, the
   * app stops and prints the error's message.
   */
  onStart?: () => unknown
  /**
   * Checks of the company's own dependencies, by the name of their line on the Status page. A check fails if it
   * throws or takes more than 3 seconds. Its error goes to the log, and is never shown.
   */
  checks?: Readonly<Record<string, () => unknown>>
  /**
   * Next's hook of this name, for a service such as Sentry. It is called after the app has logged an error from
   * a page, an action or a handler. It is not called for a `Refusal`, and its headers hold no token or cookie.
   */
  onRequestError?: Instrumentation.onRequestError
  /**
   * The maximum size of a request body in bytes, up to 32 MiB, by path as under app/. Give a handler's path,
   * or for a Server Action the path of the page with its form. The default limit is 64 KiB.
   */
  bodyLimits?: Readonly<Record<string, number>>
  /**
   * Sources to add to the Content Security Policy, such as `{ 'img-src': ['https://cdn.example.com'] }`. The
   * policy for scripts cannot be widened: a script always needs the nonce.
   */
  contentPolicy?: Partial<Record<(typeof CONTENT_DIRECTIVES)[number], readonly string[]>>
}

/**
 * The contents of app.config.ts. The build and `npm run dev` validate it: see scripts/check/app-config.ts.
 */
export const CONFIG: AppConfig = config

export const APP_NAME: string = CONFIG.name ?? 'IAP Admin'

export const DASHBOARD_PATH: string = CONFIG.home ? '/access/me' : '/'
