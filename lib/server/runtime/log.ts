import type { AuditEvent } from '../../store/model/audit-event'

const WINDOW_MS = 10_000
const MAX_LINES_PER_WINDOW = 40

/** Google's Error Reporting picks up a line only if it has this field or a stack trace. */
const ERROR_REPORTING_FIELDS = {
  '@type': 'type.googleapis.com/google.devtools.clouderrorreporting.v1beta1.ReportedErrorEvent',
}

export type Severity = 'INFO' | 'NOTICE' | 'WARNING' | 'ERROR'
type Fields = Readonly<Record<string, unknown>>

/** Writes one JSON object per line, in the format that Cloud Logging reads. */
export interface Log {
  write: (severity: Severity, message: string, fields?: Fields) => void
  /**
   * Use this for lines that a client can cause at will. Once a `code` has reached its limit for the time
   * window, further lines are only counted.
   */
  writeRateLimited: (severity: Severity, message: string, fields: Fields & { code: string }) => void
  /** Writes how many lines were suppressed for each code, and starts a new time window. */
  flush: () => void
}

export function createLog(writeLine: (line: string) => void, now: () => number): Log {
  const counts = new Map<string, number>()
  let windowEnd = -Infinity
  let timer: NodeJS.Timeout | null = null

  function write(severity: Severity, message: string, fields: Fields = {}): void {
    writeLine(
      serializeEntry({
        severity,
        message,
        time: new Date(now()).toISOString(),
        ...(severity === 'ERROR' && ERROR_REPORTING_FIELDS),
        ...fields,
      }),
    )
  }

  function flush(): void {
    for (const [code, count] of counts) {
      const suppressed = count - MAX_LINES_PER_WINDOW
      if (suppressed > 0) {
        write('WARNING', `${suppressed} more ${code} lines were left out`, { code, suppressed })
      }
    }
    counts.clear()
    clearTimeout(timer ?? undefined)
    timer = null
    windowEnd = now() + WINDOW_MS
  }

  function writeRateLimited(severity: Severity, message: string, fields: Fields & { code: string }): void {
    // A window also ends when the clock is set back.
    if (now() >= windowEnd || now() < windowEnd - WINDOW_MS) flush()
    const count = (counts.get(fields.code) ?? 0) + 1
    counts.set(fields.code, count)
    if (count <= MAX_LINES_PER_WINDOW) write(severity, message, fields)
    else timer ??= setTimeout(flush, windowEnd - now()).unref()
  }

  return { write, writeRateLimited, flush }
}

/** Replaces anything that looks like a JWT. */
export function redactTokens(text: string): string {
  return text.replace(/\beyJ[\w-]{8,}\.[\w-]+(\.[\w-]*)?/g, '[token]')
}

function serializeEntry(entry: Fields): string {
  // Tokens are redacted from every string, because one can turn up in an unexpected place, such as a path.
  const redact = (_: string, value: unknown): unknown =>
    typeof value === 'string' ? redactTokens(value) : value
  // JSON does not escape these control characters, but terminals and some log readers act on them.
  const escape = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`
  return JSON.stringify(entry, redact).replace(/[\x7f-\x9f\u2028\u2029]/g, escape)
}

/** Turns a JSON log line into text for a person at a terminal. */
export function formatForTerminal(line: string): string {
  const entry = JSON.parse(line) as Partial<Record<string, string>> & { audit?: AuditEvent }
  const { time = '', severity = '', message = '', audit, path, reason, cause, reference } = entry
  const details = [
    audit?.detail.role,
    audit?.target !== audit?.actor && audit?.target,
    path,
    reason,
    cause,
    reference && `reference ${reference}`,
  ]
    .filter(Boolean)
    .join(' · ')
  // Control characters become spaces, except for the line breaks of a stack trace.
  const text = `${message}${details && ` (${details})`}`.replace(
    /\n(?= +at )|([\p{Cc}\p{Bidi_C}\u2028\u2029])/gu,
    (match, controlCharacter) => (controlCharacter ? ' ' : match),
  )
  const clockTime = new Date(time).toTimeString().slice(0, 8)
  const body = severity === 'ERROR' ? text : text.replaceAll('\n', ' ')
  return `${clockTime} ${severity.toLowerCase().padEnd(7)} ${body}`
}
