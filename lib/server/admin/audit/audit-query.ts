import * as z from 'zod'
import type { EventFilter } from '../../../store/audit/event-filter'
import { UUID, type Paging } from '../../../store/db/paging'
import { CUSTOM_ACTION_NAME, isBuiltInAction } from '../../../store/model/audit-event'
import { timestampSchema, pagingFields, parseQuery } from '../shared/parse-input'

export interface AuditQuery extends EventFilter, Paging {
  format: 'json' | 'csv'
}

/** Accepts a timestamp, or a bare date, which stands for the given time on that UTC day. */
const dateOrTimestampSchema = (time: string): z.ZodType<Date> =>
  z
    .string()
    .transform((text) => (/^\d{4}-\d\d-\d\d$/.test(text) ? `${text}T${time}Z` : text))
    .pipe(timestampSchema)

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
    format: z.enum(['json', 'csv'], 'Use "json" or "csv".').default('json'),
  })
  .refine(({ from, to }) => !(from && to && from > to), {
    path: ['to'],
    error: 'The end is before the start.',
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
  return { ...parseQuery(request, z.preprocess(addLists, querySchema)), anySpelling: true }
}
