// A phrase is text whose values are still marked as what they are. A page uses the marks to keep a role's name
// from being translated, or to show a time in the reader's zone. Everything else uses the plain text.
import { exactTime } from './format-time'

/** An `origin` says where a rule was written, such as "line 12". The text of a `time` is in ISO format. */
export type Piece = string | { kind: 'role' | 'person' | 'value' | 'time' | 'origin'; text: string }
export type Phrase = readonly Piece[]

type Part = Piece | Phrase | false | null | undefined

export const asRole = (text: string): Piece => ({ kind: 'role', text })
export const asPerson = (text: string): Piece => ({ kind: 'person', text })
export const asValue = (text: string): Piece => ({ kind: 'value', text })
export const asTime = (text: string): Piece => ({ kind: 'time', text })
export const asOrigin = (text: string): Piece => ({ kind: 'origin', text })

/** The tag of a template that builds a phrase. It leaves out a part that is false, null or undefined. */
export function phrase(strings: TemplateStringsArray, ...parts: Part[]): Phrase {
  const pieces: Piece[] = []
  for (const [index, text] of strings.entries()) {
    append(pieces, text)
    append(pieces, parts[index])
  }
  return pieces
}

export function joinPhrases(parts: readonly Part[], separator: string): Phrase {
  const pieces: Piece[] = []
  for (const part of parts) {
    if (part && pieces.length > 0) append(pieces, separator)
    append(pieces, part)
  }
  return pieces
}

function append(pieces: Piece[], part: Part): void {
  if (!part) return
  const last = pieces.at(-1)
  if (typeof part === 'string' && typeof last === 'string') pieces[pieces.length - 1] = last + part
  else if (typeof part === 'string' || 'kind' in part) pieces.push(part)
  else for (const piece of part) append(pieces, piece)
}

export function toText(text: Phrase | string): string {
  return typeof text === 'string' ? text : text.map(pieceToText).join('')
}

export function pieceToText(piece: Piece): string {
  if (typeof piece === 'string') return piece
  if (piece.kind === 'origin') return ` (${piece.text})`
  return piece.kind === 'time' ? formatUtcMinute(piece.text) : piece.text
}

/** For readers who never see the policy file. */
export function withoutOrigins(pieces: Phrase): Phrase {
  return pieces.filter((piece) => typeof piece === 'string' || piece.kind !== 'origin')
}

export function formatUtcMinute(iso: string): string {
  return exactTime(iso, 'UTC', 'minute')
}
