import { messageWithRootCause } from '../../util/error-cause'

/** Returns an error's messages and stack frames, without the values of a failed query. */
export function describeError(error: unknown): string {
  const { stack = '', message = '' } = error instanceof Error ? error : {}
  // Keep only the frames. A stack starts with the message, in which Drizzle quotes a query's values.
  const frames = stack
    .replace(message, '')
    .split('\n')
    .filter((line) => /^ +at /.test(line))
  return [messageWithRootCause(error), ...frames].join('\n')
}
