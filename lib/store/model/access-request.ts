export interface AccessRequest {
  id: string
  role: string
  reason: string
  /** The time that was requested. */
  minutes: number
  /** The shortest time that an approver has given. Null while nobody has approved. */
  approvedMinutes: number | null
  requestedBy: string
  subject: string
  createdAt: string
  decisions: RequestDecision[]
  /** When the request's grant ends or ended. Null if the request has no grant. */
  expiresAt: string | null
  /** `lapsed` is the published spelling of "expired": nobody decided on the request within 24 hours. */
  status: StoredRequestStatus | 'lapsed'
  /** Whether the role was granted at once, without anybody's approval. */
  isBreakGlass: boolean
  /** Set in lists on a pending request that the current policy would not let anybody approve. */
  isOutdated?: true
}

export type StoredRequestStatus = 'pending' | 'approved' | 'rejected' | 'withdrawn'

export interface RequestDecision {
  by: string
  decision: 'approved' | 'rejected'
  comment: string | null
  at: string
  /** Set if the approver gave less time than was requested. */
  minutes?: number
}

/** How far somebody's own pending requests have got. It changes with each decision on one of them. */
export interface RequestProgress {
  count: number
  approvals: number
}

export function summarizeProgress(requests: readonly AccessRequest[]): RequestProgress {
  const pending = requests.filter(({ status }) => status === 'pending')
  return { count: pending.length, approvals: pending.flatMap(({ decisions }) => decisions).length }
}
