// Chooses what the next post to the webhook holds.
//
// Invariant: messages about one person are posted in the order in which they were queued, so the last one
// that chat shows is true.
import { formatUtcMinute } from '../util/phrase'
import { MAX_POST_LENGTH } from './model/notification'

/** A message that has failed this often may itself be the cause. */
const SUSPECT_AFTER_FAILURES = 3

export interface WaitingMessage {
  id: number
  text: string
  principals: readonly string[]
  createdAt: Date
  failures: number
  isUrgent: boolean
  isRefused: boolean
  isDue: boolean
  isLate: boolean
}

/** One or more messages, joined into the text of one post. */
export interface Post {
  messageIds: number[]
  text: string
}

/**
 * Joins as many due messages as fit in one post, urgent ones first. A message that was refused or keeps
 * failing is posted last and by itself, so that it holds back only the later ones about the same person.
 * `waiting` must be in the order of queueing. Returns null if nothing can be posted yet.
 */
export function composePost(waiting: readonly WaitingMessage[]): Post | null {
  // A message goes no sooner than the earlier ones about its person, and is as urgent as the later ones.
  const ranks = carryAlong(waiting, rankOf)
  const urgencies = carryAlong(waiting.toReversed(), ({ isUrgent }) => Number(isUrgent)).reverse()
  const [first, ...others] = waiting
    .map((message, index) => ({ ...message, rank: ranks[index] ?? 0, urgency: urgencies[index] ?? 0 }))
    .filter(({ rank }) => rank < Infinity)
    .sort((a, b) => a.rank - b.rank || b.urgency - a.urgency)
  if (!first) return null

  const post = { messageIds: [first.id], text: withTimeIfLate(first) }
  for (const message of others) {
    const longerText = `${post.text}\n\n${withTimeIfLate(message)}`
    if (message.rank > 0 || longerText.length > MAX_POST_LENGTH) break
    post.messageIds.push(message.id)
    post.text = longerText
  }
  return post
}

/** Messages are posted in order of rank. It is 0 for a message that has given no cause for suspicion. */
function rankOf({ isDue, isRefused, failures }: WaitingMessage): number {
  return isDue ? Math.max(Math.floor(failures / SUSPECT_AFTER_FAILURES), Number(isRefused)) : Infinity
}

/** Returns, for each message, the highest score among itself and those before it about the same person. */
function carryAlong(
  messages: readonly WaitingMessage[],
  score: (message: WaitingMessage) => number,
): number[] {
  const highestByPrincipal = new Map<string, number>()
  return messages.map((message) => {
    const { principals } = message
    const highest = Math.max(score(message), ...principals.map((name) => highestByPrincipal.get(name) ?? 0))
    for (const name of principals) highestByPrincipal.set(name, highest)
    return highest
  })
}

function withTimeIfLate({ text, isLate, createdAt }: WaitingMessage): string {
  return isLate ? `${text}\nThis happened at ${formatUtcMinute(createdAt.toISOString())}.` : text
}
