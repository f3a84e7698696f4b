import { randomUUID } from 'node:crypto'
import type { IncomingMessage } from 'node:http'
import { json, text, type Reply } from './http-reply'

const METADATA_PATH = '/computeMetadata/v1/'
const SEARCH_PATH = /^\/v1\/groups\/-\/memberships:search(Direct|Transitive)Groups$/
const QUERY =
  /^member_key_id == '((?:[^'\\]|\\['\\])*)'( && 'cloudidentity\.googleapis\.com\/groups\.discussion_forum' in labels)?( && parent == 'customers\/\w+')?$/
/** The real API may return fewer items than requested. Pages this small force every client to paginate. */
const PAGE_SIZE = 2

type Memberships = Readonly<Record<string, readonly string[]>>

/** Fakes the metadata server and the Cloud Identity API. The handler returns null for any other request. */
export function createFakeGoogle(memberships: Memberships): (request: IncomingMessage) => Reply | null {
  const token = `local-${randomUUID()}`
  const metadata = new Map([
    ['project/numeric-project-id', '123456789012'],
    ['project/project-id', 'demo-project'],
    ['instance/region', 'projects/123456789012/regions/europe-west1'],
    [
      'instance/service-accounts/default/token',
      JSON.stringify({ access_token: token, expires_in: 3599, token_type: 'Bearer' }),
    ],
  ])

  return ({ url = '', headers }) => {
    const { pathname = '', searchParams } = URL.parse(url, 'http://localhost') ?? {}
    if (pathname.startsWith(METADATA_PATH)) {
      if (headers['metadata-flavor'] !== 'Google') {
        return text(403, 'The header Metadata-Flavor: Google is missing.')
      }
      const value = metadata.get(pathname.slice(METADATA_PATH.length))
      if (value === undefined) return text(404, 'Not found')
      return { status: 200, headers: { 'metadata-flavor': 'Google' }, body: value }
    }
    const method = SEARCH_PATH.exec(pathname)?.[1]
    if (!method || !searchParams) return null
    if (headers.authorization !== `Bearer ${token}`) {
      return apiError(401, 'UNAUTHENTICATED', 'The token is not valid.')
    }
    return search(memberships, method === 'Transitive', searchParams)
  }
}

function search(memberships: Memberships, isTransitive: boolean, params: URLSearchParams): Reply {
  const [, member, label] = QUERY.exec(params.get('query') ?? '') ?? []
  const size = Number(params.get('pageSize') ?? 200)
  const start = Number(params.get('pageToken') ?? 0)
  // A transitive search must have the label in its query. A direct search is accepted with or without it.
  const isQueryValid = member !== undefined && (!isTransitive || Boolean(label))
  const isPagingValid = size >= 0 && size <= 1000 && start >= 0
  if (!isQueryValid || !isPagingValid) {
    return apiError(400, 'INVALID_ARGUMENT', 'The query, page size or page token is not valid.')
  }

  const groupsOf = (id: string): readonly string[] =>
    (Object.hasOwn(memberships, id) && memberships[id]) || []
  const groups = new Set(groupsOf(member.replace(/\\(.)/g, '$1')))
  // A loop over a Set also visits the items added during the loop, so this finds every ancestor group.
  if (isTransitive) for (const group of groups) for (const parent of groupsOf(group)) groups.add(parent)

  const end = start + Math.min(size || PAGE_SIZE, PAGE_SIZE)
  const page = [...groups].slice(start, end).map((id) => ({
    group: `groups/${Buffer.from(id).toString('hex')}`,
    groupKey: { id },
    displayName: id.split('@')[0],
  }))
  return json(200, {
    memberships: page.length > 0 ? page : undefined,
    nextPageToken: end < groups.size ? String(end) : undefined,
  })
}

function apiError(code: number, status: string, message: string): Reply {
  return json(code, { error: { code, message, status } })
}
