import { toText, type Phrase } from '../../../util/phrase'

export interface Warnings {
  warnings: string[]
  /** The same sentences, for pages. It is left out if there are none. */
  warningPieces?: Phrase[]
}

export function toWarnings(sentences: Phrase[]): Warnings {
  return { warnings: sentences.map(toText), ...(sentences.length > 0 && { warningPieces: sentences }) }
}
