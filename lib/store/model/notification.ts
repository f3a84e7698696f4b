import type { PolicyDifference } from '../../policy/diff/diff-policies'
import type { AccessRequest } from './access-request'
import type { Grant } from './grant'

/** The most characters in one post. Slack recommends this limit. Google Chat allows 32,000 bytes. */
export const MAX_POST_LENGTH = 4000

/** Something that happened and is reported to chat. */
export type Notification =
  | (AccessRequest & { kind?: 'request'; isStillHeld?: boolean })
  | { kind: 'granted'; by: string; grant: Grant }
  | { kind: 'revoked'; by: string; grant: Grant; reason?: string; isStillHeld?: boolean }
  | {
      kind: 'offboarded'
      by: string
      name: string
      principals: readonly string[]
      reason: string
      revoked: number
      closed: number
    }
  | { kind: 'returned'; name: string; principals: readonly string[]; at: Date; offboardedAt: string }
  | { kind: 'policy'; revision: string | null; differences: readonly PolicyDifference[] }

/** Returns the emails and subjects of the people whom a notification mentions. */
export function peopleInNotification(notification: Notification): string[] {
  if ('grant' in notification) return [notification.by, notification.grant.holder]
  if ('by' in notification) return [notification.by, notification.name]
  if ('name' in notification) return [notification.name]
  return 'decisions' in notification
    ? [notification.requestedBy, ...notification.decisions.map(({ by }) => by)]
    : []
}

/** `names` has what to show in place of each subject that the notification mentions. */
export type ToChatMessage = (notification: Notification, names: ReadonlyMap<string, string>) => ChatMessage

/** A notification as the text that is posted to the webhook. */
export interface ChatMessage {
  text: string
  isUrgent: boolean
  /** Emails and subjects of the person whom the message is about. Messages about one person keep their order. */
  principals: string[]
  /** When it happened, if that was before the message was queued. */
  createdAt?: Date
  /** Set if the message only asks approvers to decide on this request. No other message can become obsolete. */
  pendingRequestId?: string | null
}
