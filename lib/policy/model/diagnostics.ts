import { closest, distance } from 'fastest-levenshtein'

/** An error or a warning about a policy file. Its message says what is wrong, then what to do. */
export interface Diagnostic {
  line: number | null
  message: string
}

export class PolicyError extends Error {
  override readonly name = 'PolicyError'

  constructor(readonly errors: readonly Diagnostic[]) {
    super(errors.map(({ message }) => message).join('\n'))
  }

  format(file: string): string[] {
    return formatDiagnostics(file, this.errors)
  }
}

/** Formats each diagnostic as `file:line: message`, in the order of the file and without repeats. */
export function formatDiagnostics(file: string, diagnostics: readonly Diagnostic[]): string[] {
  const lines = diagnostics
    .toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0))
    .map(({ line, message }) => `${file}${line === null ? '' : `:${line}`}: ${message}`)
  return [...new Set(lines)]
}

export function failAt(line: number | null, message: string): never {
  throw new PolicyError([{ line, message }])
}

/** Quotes text from the policy file, cut and escaped so that it is safe on one line of a terminal. */
export function quote(text: unknown): string {
  return JSON.stringify(String(text).slice(0, 100))
}

export function suggest(word: string, choices: readonly string[]): string {
  const truncated = word.slice(0, 100)
  const nearest = closest(truncated, choices)
  return distance(truncated.toLowerCase(), nearest.toLowerCase()) <= Math.max(2, nearest.length / 3)
    ? `Did you mean "${nearest}"?`
    : `Use one of: ${choices.slice(0, 20).join(', ')}.`
}
