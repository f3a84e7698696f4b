import * as z from 'zod'
import { invalidRequest } from '../../../refusal'
import { isBlank } from '../../../util/blank-text'
import { parseJson } from '../../../util/json'
import { checkSize } from '../../http/request-checks'

const LIMIT_ERROR = 'Enter a whole number from 1 to 200.'
export const pagingFields = {
  cursor: z.string().optional(),
  limit: z.coerce.number(LIMIT_ERROR).int(LIMIT_ERROR).min(1, LIMIT_ERROR).max(200, LIMIT_ERROR).default(50),
}

/**
 * The published query parameter `reach`. With `reach=all`, a list covers every kind of entitlement, and not
 * only the roles that people hold.
 */
export const reachSchema = z.literal('all', 'Use "all", or leave this parameter out.').optional()

const REASON_ERROR = 'Enter a reason of at most 500 characters.'
export const reasonSchema = z
  .string(REASON_ERROR)
  .trim()
  .max(500, REASON_ERROR)
  .refine((reason) => !isBlank(reason), REASON_ERROR)

const OPTIONAL_TEXT_ERROR = 'Enter at most 500 characters of text.'
/** Accepts an optional note or comment. One that is absent or blank becomes null. */
export const optionalTextSchema: z.ZodType<string | null> = z
  .string(OPTIONAL_TEXT_ERROR)
  .trim()
  .max(500, OPTIONAL_TEXT_ERROR)
  .nullish()
  .transform((text) => (text && !isBlank(text) ? text : null))

const TIMESTAMP_ERROR =
  'Enter a time with its time zone, such as 2030-01-31T17:00:00Z. The year must be from 1971 to 9998.'
/** Accepts an ISO timestamp. One without a time zone is refused, so that no zone has to be guessed. */
export const timestampSchema: z.ZodType<Date, string> = z.iso
  .datetime({ offset: true, error: TIMESTAMP_ERROR })
  .transform((text) => new Date(text))
  .refine((date) => date.getUTCFullYear() > 1970 && date.getUTCFullYear() < 9999, TIMESTAMP_ERROR)

/** Parses the JSON body with the schema. Throws `invalid_request`, which names each invalid field. */
export async function parseBody<T>(request: Request, schema: z.ZodType<T>): Promise<T> {
  const text = await readBodyText(request)
  // An empty body is accepted if every field is optional.
  const body = text === '' && schema.safeParse({}).success ? {} : parseJson(text)
  if (body === undefined) throw invalidRequest({ body: 'Send a JSON object.' })
  return parseOrRefuse(body, schema)
}

/** Parses the query with the schema. An empty parameter counts as absent, because forms send empty fields. */
export function parseQuery<T>(request: Request, schema: z.ZodType<T>): T {
  const parameters = [...new URL(request.url).searchParams].filter(([, value]) => !isBlank(value))
  return parseOrRefuse(Object.fromEntries(parameters), schema)
}

async function readBodyText({ body, url }: Request): Promise<string> {
  const chunks: Uint8Array[] = []
  let size = 0
  for await (const chunk of body ?? []) {
    size += chunk.length
    // The gate checks Content-Length, but under `next dev` nothing makes sure that a request has one.
    checkSize(size, url)
    chunks.push(chunk)
  }
  return new TextDecoder().decode(Buffer.concat(chunks))
}

function parseOrRefuse<T>(input: unknown, schema: z.ZodType<T>): T {
  const result = schema.safeParse(input)
  if (result.success) return result.data
  const fields = result.error.issues.flatMap((issue): [string, string][] =>
    issue.code === 'unrecognized_keys'
      ? issue.keys.map((key) => [[...issue.path, key].join('.').slice(0, 100), 'There is no such field.'])
      : [[issue.path.join('.').slice(0, 100) || 'body', issue.message]],
  )
  throw invalidRequest(Object.fromEntries(fields.slice(0, 20)))
}
