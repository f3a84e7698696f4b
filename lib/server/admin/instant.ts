import * as z from 'zod'

const MESSAGE = 'Give a time with its zone, such as 2030-01-31T17:00:00Z, from 1971 to 9998.'

/** A point in time. One without a zone is refused, not guessed. */
export const instant: z.ZodType<Date, string> = z.iso
  .datetime({ offset: true, error: MESSAGE })
  .transform((text) => new Date(text))
  .refine((date) => date.getUTCFullYear() > 1970 && date.getUTCFullYear() < 9999, MESSAGE)
