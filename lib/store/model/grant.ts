/** A role given to either an email or a subject. The other of those two fields is null. */
export interface Grant {
  id: string
  email: string | null
  subject: string | null
  role: string
  reason: string
  grantedBy: string
  createdAt: string
  expiresAt: string | null
  /** The holder's display name: their email if it is known, otherwise their subject. */
  holder: string
  /**
   * Whether this is a just-in-time grant: it came from an access request, or was made by somebody whose own
   * role is just-in-time. `isBorrowed` is the published spelling.
   */
  isBorrowed: boolean
  /** Whether it came from its holder's own access request. */
  isRequested: boolean
  /** Whether that request needed no approval. */
  isBreakGlass: boolean
  revokedAt: string | null
}
