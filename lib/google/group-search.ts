// Asks the Cloud Identity API which Google Groups an email belongs to.
import { lowerAscii } from '../iap/email'
import { rootCauseMessage } from '../util/error-cause'
import { isList, isObject, parseJson, type JsonObject } from '../util/json'
import { timeoutSignal } from '../util/timeout'
import type { AccessToken } from './access-token'

export const CLOUD_IDENTITY_ORIGIN = 'https://cloudidentity.googleapis.com'
const TIME_LIMIT_MS = 3000
const MAX_PAGES = 1000
const LABEL_CLAUSE = "'cloudidentity.googleapis.com/groups.discussion_forum' in labels"

const REMEDIES = {
  enableApi: 'Enable the API: gcloud services enable cloudidentity.googleapis.com',
  groupsReader: 'Assign the Groups Reader role to the app’s service account in the Admin console.',
  useDirect: 'Set IAP_GROUPS=direct: nested groups need an Enterprise or Premium edition.',
  customer: 'If only some people fail, they are in another organisation’s group: set IAP_GROUPS_CUSTOMER.',
  serviceAccount: 'Run the app as a service account with the cloud-platform scope, on Google Cloud.',
  quota: 'The API’s quota is used up. Wait, or raise it.',
  wait: 'This is usually temporary. If it continues, check that the app can reach the Cloud Identity API.',
}

export type GroupsMode = 'direct' | 'nested'

export interface GroupsFailure {
  cause: string
  remedy: string
}

/** Holds either all of a person's groups, or none of them and the failure. It never holds only some. */
export interface GroupsResult {
  groups: readonly string[]
  failure: GroupsFailure | null
}

interface Options {
  origin: string
  mode: GroupsMode
  /** Confines a nested search to one Workspace customer's groups. */
  customer?: string | null
  token: AccessToken
  fetch: typeof globalThis.fetch
}

export function createGroupSearch(options: Options): (email: string) => Promise<GroupsResult> {
  const { token, fetch } = options
  const failed = (cause: string, remedy: string): GroupsResult => ({ groups: [], failure: { cause, remedy } })
  // Google's reference says that a direct search needs a label, and other clients report that one is refused.
  // So a 400 makes it try the other form, and the form that has worked comes first from then on.
  let needsLabel = false

  return async (address) => {
    const signal = timeoutSignal(TIME_LIMIT_MS)
    let bearer: string
    try {
      bearer = await token.get()
    } catch (error) {
      return failed(`No access token: ${rootCauseMessage(error)}`, REMEDIES.serviceAccount)
    }

    let hasLabel = needsLabel
    let url = searchUrl(options, address, hasLabel)
    const headers = { authorization: `Bearer ${bearer}` }
    const groups: string[] = []
    try {
      for (let pages = 0; pages < MAX_PAGES; pages++) {
        const response = await fetch(url, { headers, signal, redirect: 'error', cache: 'no-store' })
        const text = await response.text()
        if (response.status === 401) token.discard()
        if (response.status === 400 && pages === 0 && options.mode === 'direct') {
          hasLabel = !hasLabel
          url = searchUrl(options, address, hasLabel)
          continue
        }
        if (!response.ok) {
          return failed(describeFailure(response.status, text), remedyFor(response.status, text, options))
        }
        needsLabel = hasLabel
        const page = parsePage(parseJson(text))
        groups.push(...page.groups)
        if (!page.next) return { groups, failure: null }

        url.searchParams.set('pageToken', page.next)
      }
      throw new Error('It returned too many pages of results.')
    } catch (error) {
      const cause = signal.aborted ? 'It did not finish responding within 3 s.' : rootCauseMessage(error)
      return failed(`The Cloud Identity API failed. ${cause}`, REMEDIES.wait)
    }
  }
}

function searchUrl({ origin, mode, customer }: Options, address: string, hasLabel: boolean): URL {
  // The query is a CEL expression. The email is escaped so that it cannot end its string literal.
  const member = `member_key_id == '${address.replace(/['\\]/g, '\\$&')}'`
  const [method, clauses] =
    mode === 'direct'
      ? ['searchDirectGroups', [member, hasLabel && LABEL_CLAUSE]]
      : ['searchTransitiveGroups', [member, LABEL_CLAUSE, customer && `parent == 'customers/${customer}'`]]
  const query = clauses.filter(Boolean).join(' && ')
  const url = new URL(`/v1/groups/-/memberships:${method}`, origin)
  url.search = new URLSearchParams({ query, pageSize: '1000' }).toString()
  return url
}

/** The API leaves empty fields out, so `{}` is a person without groups. */
function parsePage(page: unknown): { groups: string[]; next: string } {
  const { memberships = [], nextPageToken: next = '' } = isObject(page) ? page : { memberships: null }
  if (!isList(memberships) || typeof next !== 'string') {
    throw new Error('Its answer is not the expected JSON.')
  }
  const groups = memberships.flatMap((membership) => {
    const key: JsonObject = isObject(membership) && isObject(membership.groupKey) ? membership.groupKey : {}
    // A key with a namespace belongs to an external identity source, which may choose any id.
    return typeof key.id === 'string' && !key.namespace ? [lowerAscii(key.id)] : []
  })
  return { groups, next }
}

function describeFailure(status: number, body: string): string {
  const reply = parseJson(body)
  const message = isObject(reply) && isObject(reply.error) ? reply.error.message : null
  return `The Cloud Identity API answered ${status}${typeof message === 'string' ? `: ${message.slice(0, 300)}` : '.'}`
}

function remedyFor(status: number, body: string, { mode, customer }: Options): string {
  if (status === 401 || body.includes('SCOPE_INSUFFICIENT')) return REMEDIES.serviceAccount
  if (status === 429) return REMEDIES.quota
  if (status !== 403) return REMEDIES.wait
  if (/SERVICE_DISABLED|accessNotConfigured|has not been used/.test(body)) return REMEDIES.enableApi
  if (mode === 'direct') return REMEDIES.groupsReader
  // Google documents no way to tell these causes apart, so the remedy names all unless the message names one.
  if (/edition|premium|enterprise/i.test(body)) return REMEDIES.useDirect
  return `${REMEDIES.useDirect} On such an edition: ${REMEDIES.groupsReader}${customer ? '' : ` ${REMEDIES.customer}`}`
}
