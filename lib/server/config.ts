import config from '../../app.config'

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

export interface Page {
  /** As under app/, without (groups). One with a `[name]` segment stays out of the navigation. */
  path: string
  title: string
  /** Null when any verified identity will do. */
  role: string | null
  /** Its place in the navigation. A company's pages have none. */
  group?: 'mine' | 'admin'
}

export interface AppConfig {
  /** Shown in every title, in the header and on refusal pages. */
  name?: string
  /** The company's pages. One without a `[name]` segment is listed in the navigation. */
  pages?: readonly Pick<Page, 'path' | 'title' | 'role'>[]
  /** Bytes, up to 32 MiB, by a page's or handler's path as under app/. Elsewhere 64 KiB holds. */
  bodyLimits?: Readonly<Record<string, number>>
  /** Sources to allow besides the defaults. Scripts always need the nonce. */
  contentPolicy?: Partial<Record<(typeof CONTENT_DIRECTIVES)[number], readonly string[]>>
}

/** Checked by the build and by `npm run dev`: see scripts/check/config.ts. */
export const CONFIG: AppConfig = config

export const APP_NAME: string = CONFIG.name ?? 'IAP Admin'
