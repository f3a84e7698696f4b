import { and } from 'drizzle-orm'
import type { Identity } from '../../iap/identity'
import type { Db } from '../db/driver'
import type { ResultPage, Paging } from '../db/paging'
import type { Actor, Write } from '../db/unit-of-work'
import { listGrantsByHolders } from '../grants/grant-queries'
import type { AccessRequest } from '../model/access-request'
import type { Grant } from '../model/grant'
import { aliasesOf, findPeople } from '../people/people'
import {
  MAX_PENDING,
  createRequest,
  decideRequest,
  withdrawRequest,
  type NewRequest,
  type NewDecision,
} from './request-lifecycle'
import {
  isRequestedBy,
  isAwaitingApprover,
  isPending,
  countRequests,
  findRequest,
  listRequests,
  hasId,
  type RequestRow,
  type RoleSelection,
} from './request-queries'

const MAX_RECENT_GRANTS = 5

export interface PendingRequest extends AccessRequest {
  /** The requester's latest grants. */
  heldBefore: Pick<Grant, 'role' | 'createdAt' | 'expiresAt' | 'revokedAt'>[]
}

/** The store's methods for access requests. */
export interface RequestRepository {
  create: (newRequest: NewRequest, by: Actor) => Promise<AccessRequest>
  /** Returns a request and its requester's identity: from a later visit, or else from the request. */
  getWithRequester: (id: string) => Promise<{ row: RequestRow; identity: Identity }>
  recordDecision: (id: string, newDecision: NewDecision, by: Actor) => Promise<AccessRequest>
  withdraw: (id: string, by: Actor, statusSeen?: AccessRequest['status']) => Promise<AccessRequest>
  get: (id: string) => Promise<AccessRequest | undefined>
  listByRequester: (subjects: readonly string[], paging: Paging) => Promise<ResultPage<AccessRequest>>
  /** Returns the person's own pending requests, newest first. */
  listPendingByRequester: (subject: string) => Promise<AccessRequest[]>
  listAwaiting: (
    approver: Identity,
    roles: RoleSelection,
    paging: Paging,
  ) => Promise<ResultPage<PendingRequest>>
  countAwaiting: (approver: Identity, roles: RoleSelection) => Promise<number>
}

interface Options {
  read: <T>(work: (db: Db) => Promise<T>) => Promise<T>
  write: Write
  currentDate: () => Date
}

export function createRequestRepository({ read, write, currentDate }: Options): RequestRepository {
  return {
    create: (newRequest, by) => write(by, (unit) => createRequest(unit, newRequest)),
    getWithRequester: (id) =>
      read(async (db) => {
        const row = await findRequest(db, id)
        const laterVisit = (await findPeople(db, [row.subject])).find(
          ({ lastSeenAt }) => lastSeenAt > row.createdAt,
        )
        return { row, identity: laterVisit?.identity ?? row.identity }
      }),
    recordDecision: (id, newDecision, by) => write(by, (unit) => decideRequest(unit, id, newDecision)),
    withdraw: (id, by, statusSeen) => write(by, (unit) => withdrawRequest(unit, id, statusSeen)),
    get: async (id) =>
      (await read((db) => listRequests(db, hasId(id), { limit: 1 }, currentDate()))).items[0]?.request,
    async listByRequester(subjects, paging) {
      const { items, next } = await read((db) =>
        listRequests(db, isRequestedBy(subjects), paging, currentDate()),
      )
      return { items: items.map(({ request }) => request), next }
    },
    async listPendingByRequester(subject) {
      const now = currentDate()
      const condition = and(isRequestedBy([subject]), isPending(now))
      const { items } = await read((db) => listRequests(db, condition, { limit: MAX_PENDING }, now))
      return items.map(({ request }) => request)
    },
    listAwaiting: (approver, roles, paging) =>
      read(async (db) => {
        const { items, next } = await listRequests(
          db,
          isAwaitingApprover(approver, roles, currentDate()),
          paging,
          currentDate(),
        )
        const recentGrants = await listGrantsByHolders(
          db,
          [...new Set(items.flatMap(({ identity }) => aliasesOf(identity)))],
          MAX_RECENT_GRANTS,
        )
        const recentGrantsOf = (aliases: string[]): PendingRequest['heldBefore'] =>
          recentGrants
            .filter(({ email, subject }) => aliases.includes(email ?? subject ?? ''))
            .slice(0, MAX_RECENT_GRANTS)
            .map(({ role, createdAt, expiresAt, revokedAt }) => ({ role, createdAt, expiresAt, revokedAt }))
        return {
          items: items.map(({ request, identity }) => ({
            ...request,
            heldBefore: recentGrantsOf(aliasesOf(identity)),
          })),
          next,
        }
      }),
    countAwaiting: (approver, roles) =>
      read((db) => countRequests(db, isAwaitingApprover(approver, roles, currentDate()))),
  }
}
