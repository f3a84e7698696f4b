import * as z from 'zod'
import { invalidRequest } from '../../../refusal'
import type { EventFilter } from '../../../store/audit/event-filter'
import { UUID, type Paging } from '../../../store/db/paging'
import { CUSTOM_ACTION_NAME, isBuiltInAction } from '../../../store/model/audit-event'
import { findTimeZone, fromWallTime } from '../../../util/time-zone'
import { timestampSchema, pagingFields, parseQuery } from '../shared/parse-input'

export interface AuditQuery extends EventFilter, Paging {
  format: 'json' | 'csv'
}

const BARE_DATE = /^\d{4}-\d\d-\d\d$/

/** Accepts a timestamp, or a bare date, which it reads as the given time on that day in UTC. */
const dateOrTimestampSchema = (time: string): z.ZodType<Date> =>
  z
    .string()
    .transform((text) => (BARE_DATE.test(text) ? `${text}T${time}Z` : text))
    .pipe(timestampSchema)

const timeZoneSchema = z
  .string()
  .transform(findTimeZone)
  .pipe(z.string('The server does not know this time zone. Use UTC, or a name such as Europe/Berlin.'))

export const idSchema = z.string().trim().toLowerCase().regex(UUID, 'Enter the whole ID.')

const actionsSchema = z
  .array(z.string())
  .refine(
    (actions) => actions.every((action) => CUSTOM_ACTION_NAME.test(action) || isBuiltInAction(action)),
    'Enter the name of an action, such as grant.created.',
  )
  .transform((actions) => (actions.length > 0 ? actions : undefined))

const querySchema = z
  // Unknown keys are refused. Otherwise a misspelt filter would silently list everything.
  .strictObject({
    ...pagingFields,
    person: z.string().trim().optional(),
    action: actionsSchema,
    exclude: actionsSchema,
    breakGlass: z
      .literal('true', 'Use "true", or leave this parameter out.')
      .transform(() => true)
      .optional(),
    target: z.string().trim().optional(),
    grant: idSchema.optional(),
    request: idSchema.optional(),
    from: dateOrTimestampSchema('00:00:00').optional(),
    to: dateOrTimestampSchema('23:59:59.999').optional(),
    timeZone: timeZoneSchema.default('UTC'),
    format: z.enum(['json', 'csv'], 'Use "json" or "csv".').default('json'),
  })

export function parseAuditQuery(request: Request): AuditQuery {
  const { searchParams } = new URL(request.url)
  const readAll = (name: string): string[] => searchParams.getAll(name).flatMap((value) => value.trim() || [])
  // `parseQuery` keeps only the last value of a parameter that is repeated.
  const addLists = (query: object): object => ({
    ...query,
    action: readAll('action'),
    exclude: readAll('exclude'),
  })
  const query = parseQuery(request, z.preprocess(addLists, querySchema))
  const isDate = (name: string): boolean => BARE_DATE.test(readAll(name).at(-1) ?? '')
  let { from, to } = query
  if (from && isDate('from')) from = new Date(fromWallTime(+from, query.timeZone))
  // A day ends where the next one starts, even if its last hour occurs twice.
  if (to && isDate('to')) to = new Date(fromWallTime(+to + 1, query.timeZone) - 1)
  if (from && to && from > to) throw invalidRequest({ to: 'The end is before the start.' })
  return { ...query, from, to, anySpelling: true }
}
