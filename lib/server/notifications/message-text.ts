import { durationInWords } from '../../policy/model/duration'
import { describeShortening } from '../../policy/wording/durations'
import { MAX_POST_LENGTH, type Notification, type ChatMessage } from '../../store/model/notification'
import { formatUtcMinute } from '../../util/phrase'
import { hasRightToLeftText } from '../../util/untranslatable-text'

const MAX_DIFFERENCES = 8
/** Leaves room in one post for the app's name and the link. */
const MAX_SUMMARY_LENGTH = MAX_POST_LENGTH - 700

type FormatPerson = (emailOrSubject: string) => string

/** Words a notification for a chat room. `origin` comes from the settings, never from a request's headers. */
export function toChatMessage(
  notification: Notification,
  appName: string,
  origin: string | null,
  names?: ReadonlyMap<string, string>,
): ChatMessage {
  const [summary, path] = describeNotification(notification, (name) => formatName(names?.get(name) ?? name))
  const isUrgent =
    'isBreakGlass' in notification && notification.isBreakGlass && notification.status === 'approved'
  const isPending = 'status' in notification && notification.status === 'pending'
  const shortSummary =
    summary.length > MAX_SUMMARY_LENGTH ? `${summary.slice(0, MAX_SUMMARY_LENGTH)}…` : summary
  return {
    text: `${escapeForChat(appName)}: ${shortSummary}\n${origin ?? 'See '}${path}`,
    isUrgent,
    principals: listPrincipals(notification),
    ...(notification.kind === 'returned' && { createdAt: notification.at }),
    pendingRequestId: isPending ? notification.id : null,
  }
}

function listPrincipals(notification: Notification): string[] {
  if ('principals' in notification) return [...notification.principals]
  if ('grant' in notification) return [notification.grant.subject ?? notification.grant.holder]
  return 'subject' in notification ? [notification.subject, notification.requestedBy] : []
}

/** Returns what happened, and the path of the page that has the details. */
function describeNotification(
  notification: Notification,
  formatPerson: FormatPerson,
): [summary: string, path: string] {
  switch (notification.kind) {
    case 'granted': {
      const { role, holder, expiresAt, reason } = notification.grant
      const until = expiresAt ? `until ${formatUtcMinute(expiresAt)}` : 'with no expiry'
      return [
        `${formatPerson(notification.by)} granted ${role} to ${formatPerson(holder)} directly, ${until}. Reason: “${escapeForChat(reason)}”`,
        '/admin/people',
      ]
    }
    case 'revoked': {
      const { by, grant, reason, isStillHeld } = notification
      const reasonSuffix = reason ? ` Reason: “${escapeForChat(reason)}”` : ''
      return [
        `${formatPerson(by)} revoked a grant of ${grant.role} from ${formatPerson(grant.holder)}${isStillHeld ? ', who still holds the role in another way' : ''}.${reasonSuffix}`,
        '/admin/people',
      ]
    }
    case 'offboarded':
      return [
        `${formatPerson(notification.by)} offboarded ${formatPerson(notification.name)}. Grants revoked: ${notification.revoked}. Requests closed: ${notification.closed}. Reason: “${escapeForChat(notification.reason)}”`,
        '/admin/people',
      ]
    case 'returned':
      return [
        `${formatPerson(notification.name)} has signed in, although they were offboarded at ${formatUtcMinute(notification.offboardedAt)}.`,
        '/admin/review',
      ]
    case 'policy': {
      const { revision, differences } = notification
      const lines = differences
        .slice(0, MAX_DIFFERENCES)
        .map(({ message }) => `• ${message.slice(0, 400).split(' ').map(formatName).join(' ')}`)
      if (differences.length > lines.length) lines.push(`• And ${differences.length - lines.length} more.`)
      const effect = differences.some(({ widens }) => widens) ? ', and widens access' : ''
      return [
        [
          `The policy has changed${revision ? ` with ${escapeForChat(revision)}` : ''}${effect}.`,
          ...lines,
        ].join('\n'),
        '/admin/policy',
      ]
    }
    default:
      return [describeRequest(notification, formatPerson), '/access']
  }
}

function describeRequest(
  request: Extract<Notification, { status: string }>,
  formatPerson: FormatPerson,
): string {
  const { role, status, decisions, expiresAt, isBreakGlass } = request
  const requester = formatPerson(request.requestedBy)
  const duration = durationInWords(request.minutes)
  const reason = escapeForChat(request.reason)
  const approvers = (status === 'rejected' ? decisions.slice(-1) : decisions)
    .map(({ by }) => formatPerson(by))
    .join(' and ')
  const comment = decisions.at(-1)?.comment
  const commentSuffix = comment ? ` Comment: “${escapeForChat(comment)}”` : ''
  const until = `until ${formatUtcMinute(expiresAt ?? '')}`
  const shortening = describeShortening(request.minutes, request.approvedMinutes)

  const sentences: Record<typeof status, string> = {
    pending: `${requester} requested ${role} for ${duration}. Reason: “${reason}”`,
    approved: isBreakGlass
      ? `BREAK-GLASS: ${requester} used emergency access to get ${role} without approval, ${until}. Reason: “${reason}”`
      : `${approvers} approved ${role} for ${requester}, ${shortening ? `for ${shortening}, ` : ''}${until}.${commentSuffix}`,
    rejected: `${approvers} rejected ${role} for ${requester}.${commentSuffix}`,
    withdrawn: expiresAt
      ? `${requester} ended their just-in-time access to ${role}${request.isStillHeld ? ', but still holds the role in another way' : ' early'}.`
      : `${requester} withdrew their request for ${role}.`,
    lapsed: `The request from ${requester} for ${role} expired without a decision.`,
  }
  return sentences[status]
}

/** Leaves an ordinary email as it is, so that people can search the room for it. Escapes any other name. */
function formatName(name: string): string {
  return /^[\w.+'-]+@[a-z0-9.-]+$/.test(name) && !name.startsWith('www.') ? name : escapeForChat(name)
}

/**
 * Makes untrusted text unable to mention anybody, form a link or pose as a line that the app wrote. Google
 * Chat has no escape for its <…> markup, and both Chat and Slack link whatever looks like a URL or an email,
 * so the characters are replaced with lookalikes or put in brackets.
 */
export function escapeForChat(text: string): string {
  const plain = text
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .replace(/[<>&@[\]“”]/g, (character) => LOOKALIKES[character] ?? '')
    .replace(/:(?=\/)|(?<=\p{L}):(?=\S|$)|(?<=\S)[.。](?=[\p{L}\p{M}]|\d+\.\d)/gu, '($&)')
  // Unicode's isolate characters keep right-to-left text from reordering the sentence around it.
  return hasRightToLeftText(plain) ? `\u2068${plain}\u2069` : plain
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
