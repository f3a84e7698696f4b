import * as z from 'zod'
import { quote, suggest } from '../../lib/policy/model/diagnostics'
import { CONTENT_DIRECTIVES, type AppConfig } from '../../lib/server/config'
import { MAX_UPLOAD_BYTES } from '../../lib/server/http/limits'
import { PAGES } from '../../lib/server/pages'
import { createPatternFinder } from '../../lib/util/route-pattern'
import { parseSameOriginPath } from '../../lib/util/same-origin-path'
import { OPTIONS_THAT_BYPASS_GATE } from './next-config'
import { describeUnknownIcon, isIconName } from './page-icons'

function strictObject<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape> {
  function describeUnknownKey(key: string): string {
    if (/^(script|default)-src/.test(key)) {
      return `${key} cannot be widened. Import the script, or give its tag the nonce.`
    }
    return Object.hasOwn(OPTIONS_THAT_BYPASS_GATE, key)
      ? `${key} would bypass the middleware. ${OPTIONS_THAT_BYPASS_GATE[key]}`
      : `Unknown key ${quote(key)}. ${suggest(key, Object.keys(shape))}`
  }
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys' ? issue.keys.map(describeUnknownKey).join(' ') : 'Give an object.',
  })
}

const shortText = (message: string): z.ZodString => z.string(message).regex(/^\S[^\p{Cc}]{0,99}$/u, message)
const LIMIT_MESSAGE = `Give a whole number of bytes, from 1 to ${MAX_UPLOAD_BYTES}.`
const SOURCE_MESSAGE =
  'Give one source, such as https://cdn.example.com or blob:, without spaces, commas or semicolons.'

const ROLE_MESSAGE = 'Name a role, or give null for anybody who is signed in.'
const ROLE_LIST_MESSAGE = 'Give a list of roles, of which one is needed.'
const PATH_MESSAGE = 'Give a path of this app, such as /desk.'
const ACCENT_MESSAGE = 'Give a colour such as #0b6b49.'
const CHECK_NAME_MESSAGE = 'Give each check a name of up to 100 characters.'
const appPath = z.string(PATH_MESSAGE).refine((value) => parseSameOriginPath(value) !== null, PATH_MESSAGE)
const names = z.array(z.string('Give a name.'), 'Give a list of names.').optional()
const flag = z.boolean('Give true or false.').optional()
const globsByRoute = (glob: z.ZodString): z.ZodType =>
  z.record(z.string(), z.array(glob), 'Give lists of files by route.').optional()

const schema = strictObject({
  name: shortText('Give a name of up to 100 characters.').optional(),
  logo: appPath.optional(),
  accent: z
    .string(ACCENT_MESSAGE)
    .regex(/^#([\da-f]{3}){1,2}$/i, ACCENT_MESSAGE)
    .optional(),
  home: appPath.optional(),
  hidden: names,
  redirects: z.record(z.string(), appPath, 'Give paths by path.').optional(),
  next: strictObject({
    serverExternalPackages: names,
    transpilePackages: names,
    outputFileTracingIncludes: globsByRoute(z.string()),
    outputFileTracingExcludes: globsByRoute(
      z
        .string()
        .regex(/^(\.\/)?node_modules\/(?!next\/)[\w@]/, 'Leave out only packages, as node_modules/NAME/**.'),
    ),
    productionBrowserSourceMaps: flag,
    reactCompiler: flag,
    reactStrictMode: flag,
  } satisfies Record<keyof NonNullable<AppConfig['next']>, z.ZodType>).optional(),
  guards: names,
  onStart: z
    .custom((value) => typeof value === 'function', "Give a function, such as () => import('./app/start').")
    .optional(),
  onRequestError: z
    .custom((value) => typeof value === 'function', 'Give a function that takes the error and the request.')
    .optional(),
  checks: z
    .record(
      shortText(CHECK_NAME_MESSAGE),
      z.custom((value) => typeof value === 'function', 'Give a function that throws if the check fails.'),
      { error: ({ code }) => (code === 'invalid_key' ? CHECK_NAME_MESSAGE : 'Give functions by name.') },
    )
    .optional(),
  pages: z
    .array(
      strictObject({
        path: z.string('Give a path, such as /refunds.'),
        title: shortText('Give a title of up to 100 characters.'),
        role: shortText(ROLE_MESSAGE).nullish(),
        anyRole: z
          .array(shortText(ROLE_LIST_MESSAGE), ROLE_LIST_MESSAGE)
          .min(1, ROLE_LIST_MESSAGE)
          .optional(),
        group: shortText('Give a heading of up to 100 characters.').optional(),
        icon: z
          .string('Give the name of a Lucide icon, such as receipt.')
          .refine(isIconName, { error: ({ input }) => describeUnknownIcon(String(input)) })
          .optional(),
      }).refine(({ role, anyRole }) => (role === undefined) !== (anyRole === undefined), {
        path: ['role'],
        error: `${ROLE_MESSAGE} Or else give anyRole, but not both.`,
      }),
      'Give a list of pages.',
    )
    .optional(),
  bodyLimits: z
    .record(
      z.string(),
      z.int(LIMIT_MESSAGE).min(1, LIMIT_MESSAGE).max(MAX_UPLOAD_BYTES, LIMIT_MESSAGE),
      'Give bytes by path.',
    )
    .optional(),
  contentPolicy: strictObject(
    Object.fromEntries(
      CONTENT_DIRECTIVES.map((name) => [
        name,
        z
          .array(
            z
              .string(SOURCE_MESSAGE)
              .regex(
                /^('(self|unsafe-inline|sha\d+-[\w+/=-]+)'|(?!(self|unsafe-inline)$)[\w*.:/%~@=+-]+)$/,
                `${SOURCE_MESSAGE} A keyword needs its quotes.`,
              ),
            'Give a list of sources.',
          )
          .optional(),
      ]),
    ),
  ).optional(),
})

/** Returns the errors in app.config.ts. `routes` is the result of `listRoutes`. */
export function validateAppConfig(config: unknown, routes: readonly string[]): string[] {
  const { data, error } = schema.safeParse(config)
  const errors = error?.issues.map(({ path, message }) => [path.join('.'), message]) ?? []
  const { pages = [], bodyLimits = {}, logo, home, hidden = [], redirects = {} } = data ?? {}

  function checkPath(key: string, path: string): void {
    if (routes.includes(path)) return
    errors.push([
      key,
      `Nothing under app/ has the path ${quote(path)}. Leave (groups) out. ${suggest(path, routes)}`,
    ])
  }
  for (const [index, { path }] of pages.entries()) {
    checkPath(`pages.${index}.path`, path)
    if ([...PAGES, ...pages.slice(0, index)].some((other) => other.path === path)) {
      errors.push([`pages.${index}.path`, `${quote(path)} is listed already. Keep one entry.`])
    }
  }
  for (const path of Object.keys(bodyLimits)) checkPath('bodyLimits', path)

  const findRoute = createPatternFinder(routes.filter((route) => route !== '/[...unknown]'))
  const pathnameOf = (url: string): string => new URL(url, 'http://app').pathname
  if (logo && !routes.includes(pathnameOf(logo))) errors.push(['logo', `There is no file public${logo}.`])
  if (home && ![...PAGES.slice(1), ...pages].some((page) => page.path === findRoute(pathnameOf(home)))) {
    errors.push(['home', `${quote(home)} is not among the pages, other than "/". List it there.`])
  }
  const builtInPaths = PAGES.map((page) => page.path)
  for (const path of hidden) {
    if (builtInPaths.includes(path)) continue
    errors.push(['hidden', `${quote(path)} is not a built-in page. ${suggest(path, builtInPaths)}`])
  }

  function validateRedirect(from: string, to: string): string | null {
    if (parseSameOriginPath(from) === null || /[?#*:[]|.\/$/.test(from)) {
      return 'Give an exact path, without a pattern, a query or a final slash.'
    }
    if (routes.includes(pathnameOf(from)) || from === '/healthz') {
      return 'The app serves this path. For "/", use home.'
    }
    if (pathnameOf(to) in redirects) {
      return `${quote(to)} is redirected in turn. Give the path at which the redirects end.`
    }
    return findRoute(pathnameOf(to)) ? null : `Nothing under app/ has the path ${quote(to)}.`
  }
  for (const [from, to] of Object.entries(redirects)) {
    const message = validateRedirect(from, to)
    if (message) errors.push([`redirects.${from}`, message])
  }
  return errors.map((keyAndMessage) => ['app.config.ts', ...keyAndMessage].filter(Boolean).join(': '))
}
