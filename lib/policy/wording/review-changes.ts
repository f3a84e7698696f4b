import { asTime, phrase, type Phrase } from '../../util/phrase'

export interface RowChange {
  widens: boolean
  by: 'role' | 'time' | 'conditions' | 'grants'
}

/** What a change means if it widens access, and if it does not. */
const MEANINGS: Record<RowChange['by'], [wider: string, other: string]> = {
  role: [
    'The policy now has this role, so the grant has come into effect.',
    'The policy no longer has this role.',
  ],
  time: ['The role can be held for longer than before.', 'The role ends sooner than before.'],
  conditions: [
    'The role can be had on fewer conditions than before.',
    'The role depends on more conditions than before.',
  ],
  grants: ['', 'The grants of this role have changed.'],
}

/** Says how a row of the review has changed, and then why the role is held now. */
export function describeRowChange(
  { widens, by }: RowChange,
  earlierExpiry: string | null,
  why: Phrase,
): Phrase {
  const earlier = by === 'time' && earlierExpiry && phrase` It was to end at ${asTime(earlierExpiry)}.`
  return phrase`${MEANINGS[by][widens ? 0 : 1]}${earlier} ${why}`
}
