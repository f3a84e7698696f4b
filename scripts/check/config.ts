import * as z from 'zod'
import { quote, suggest } from '../../lib/policy/problems'
import { CONTENT_DIRECTIVES } from '../../lib/server/config'
import { MAX_UPLOAD_BYTES } from '../../lib/server/gate/limits'
import { PAGES } from '../../lib/server/pages'

function strict<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape> {
  const unknown = (key: string): string =>
    /^(script|default)-src/.test(key)
      ? `${key} cannot be widened. Import the script, or give its tag the nonce.`
      : `Unknown key ${quote(key)}. ${suggest(key, Object.keys(shape))}`
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys' ? issue.keys.map(unknown).join(' ') : 'Give an object.',
  })
}

const text = (message: string): z.ZodString => z.string(message).regex(/^\S[^\p{Cc}]{0,99}$/u, message)
const LIMIT = `Give a whole number of bytes, from 1 to ${MAX_UPLOAD_BYTES}.`
const SOURCE =
  'Give one source, such as https://cdn.example.com or blob:, without spaces, commas or semicolons.'

const schema = strict({
  name: text('Give a name of up to 100 characters.').optional(),
  pages: z
    .array(
      strict({
        path: z.string('Give a path, such as /refunds.'),
        title: text('Give a title of up to 100 characters.'),
        role: text('Name a role, or give null for anybody who is signed in.').nullable(),
      }),
      'Give a list of pages.',
    )
    .optional(),
  bodyLimits: z
    .record(z.string(), z.int(LIMIT).min(1, LIMIT).max(MAX_UPLOAD_BYTES, LIMIT), 'Give bytes by path.')
    .optional(),
  contentPolicy: strict(
    Object.fromEntries(
      CONTENT_DIRECTIVES.map((name) => [
        name,
        z
          .array(
            z
              .string(SOURCE)
              .regex(
                /^('(self|unsafe-inline|sha\d+-[\w+/=-]+)'|(?!(self|unsafe-inline)$)[\w*.:/%~@=+-]+)$/,
                `${SOURCE} A keyword needs its quotes.`,
              ),
            'Give a list of sources.',
          )
          .optional(),
      ]),
    ),
  ).optional(),
})

/** What is wrong with app.config.ts, given the paths of all that is under app/. */
export function problemsInConfig(config: unknown, routes: readonly string[]): string[] {
  const { data, error } = schema.safeParse(config)
  const problems = error?.issues.map(({ path, message }) => [path.join('.'), message]) ?? []
  const { pages = [], bodyLimits = {} } = data ?? {}

  function checkPath(at: string, path: string): void {
    if (routes.includes(path)) return
    problems.push([
      at,
      `Nothing under app/ has the path ${quote(path)}. Leave (groups) out. ${suggest(path, routes)}`,
    ])
  }
  for (const [index, { path }] of pages.entries()) {
    checkPath(`pages.${index}.path`, path)
    if ([...PAGES, ...pages.slice(0, index)].some((other) => other.path === path)) {
      problems.push([`pages.${index}.path`, `${quote(path)} is listed already. Keep one entry.`])
    }
  }
  for (const path of Object.keys(bodyLimits)) checkPath('bodyLimits', path)
  return problems.map((parts) => ['app.config.ts', ...parts].filter(Boolean).join(': '))
}
