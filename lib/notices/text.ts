import { turnsDirection } from '../literals'
import { durationInWords } from '../policy/duration'
import { utcMinute } from '../policy/explain'
import type { News } from '../store/change'
import type { Notice } from '../store/outbox'

/** A request as it now stands, in words for a chat room. `origin` is the app's, from its settings. */
export function noticeOf(request: News, appName: string, origin: string | null): Notice {
  const { role, status, decisions, expiresAt, isBreakGlass } = request
  const [who, time, reason] = [
    nameOf(request.requestedBy),
    durationInWords(request.minutes),
    defuse(request.reason),
  ]
  const deciders = (status === 'rejected' ? decisions.slice(-1) : decisions)
    .map(({ by }) => nameOf(by))
    .join(' and ')
  const comment = decisions.at(-1)?.comment
  const said = comment ? ` Comment: “${defuse(comment)}”` : ''
  const until = `until ${utcMinute(expiresAt ?? '')}`
  const isUrgent = isBreakGlass && status === 'approved'

  const sentences: Record<News['status'], string> = {
    pending: `${who} asks for ${role} for ${time}. Reason: “${reason}”`,
    approved: isUrgent
      ? `BREAK-GLASS: ${who} took ${role} without approval, ${until}. Reason: “${reason}”`
      : `${deciders} approved ${role} for ${who}, ${until}.${said}`,
    rejected: `${deciders} rejected ${role} for ${who}.${said}`,
    withdrawn: expiresAt
      ? `${who} gave up ${request.isStillHeld ? `the borrowed ${role}, and still holds the role another way` : `${role} early`}.`
      : `${who} withdrew the request for ${role}.`,
    lapsed: `The request of ${who} for ${role} lapsed.`,
  }
  return { text: `${defuse(appName)}: ${sentences[status]}\n${origin ?? 'See '}/access`, isUrgent }
}

/** An ordinary address stays as it is, to be searched for. */
function nameOf(name: string): string {
  return /^[\w.+'-]+@[a-z0-9.-]+$/.test(name) && !name.startsWith('www.') ? name : defuse(name)
}

/**
 * Makes somebody's text unable to mention anybody, make a link or pose as a line of ours. Google Chat has no
 * escape for its <…>, and both services link whatever looks like an address, so signs are replaced instead.
 */
export function defuse(text: string): string {
  const plain = text
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .replace(/[<>&@[\]“”]/g, (sign) => LOOKALIKES[sign] ?? '')
    .replace(/:(?=\/)|(?<=\p{L}):(?=\S|$)|(?<=\S)[.。](?=[\p{L}\p{M}]|\d+\.\d)/gu, '($&)')
  // Isolated, so that text which runs from the right sets its own direction, and not that of ours.
  return turnsDirection(plain) ? `\u2068${plain}\u2069` : plain
}

const LOOKALIKES: Record<string, string> = {
  '<': '‹',
  '>': '›',
  '&': '＆',
  '@': '(at)',
  '[': '(',
  ']': ')',
  '“': '"',
  '”': '"',
}
