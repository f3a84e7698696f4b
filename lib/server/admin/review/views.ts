// Reads what one tab of the review page shows. Whole reviews stay in here, and only a page of each list leaves.
import type { ReviewRows } from '../../../policy/analysis/review-copy'
import type { ReviewRow } from '../../../policy/analysis/review-rows'
import type { GrantEnding } from '../../../store/grants/grant-queries'
import type { CompletedReview, OpenReview } from '../../../store/reviews'
import { forEachInTurns } from '../../../util/in-turns'
import { toSearchWords } from '../../../util/search'
import { getRuntime, getStore } from '../../runtime/runtime'
import { findDisplayNames, type DisplayNames } from '../shared/display-names'
import { compareRows, readEndings } from './compare'
import { oneAtATime } from './copy-rows'
import { listChanges, listRoles, listRows, toSlice } from './lists'
import type { Entry, ListQuery, RoleCounts, Search, Slice } from './lists'
import { readCurrentRows, readEarlierReview } from './reviews'

const PAGE_SIZE = 40
/** The first tab has up to four lists. */
const SHORT_PAGE_SIZE = 15
export const MAX_LISTED_REVIEWS = 200

/** The parameters of the page's URL. */
export interface ViewQuery {
  tab: 'attention' | 'roles' | 'people' | 'completed'
  /** The completed review to show. The default is the open review, or else today's access. */
  review?: string
  /** The completed review to compare with. The default is the one before what is shown. */
  since?: string
  role?: string
  q?: string
  /** The list that `page` refers to. */
  list?: string
  page?: string
}

type ListName = 'changes' | 'leavers' | 'flagged' | 'meanwhile' | 'role' | 'people'

export interface ReviewView {
  open?: OpenReview
  completed?: CompletedReview
  /** The review that `lists.changes` compares with. */
  since?: CompletedReview
  /** How many rows of the open review are the reader's own. */
  ownCount: number
  lists: Partial<Record<ListName, Slice<Entry>>>
  roles?: Slice<[string, RoleCounts]>
  reviews?: Slice<CompletedReview> & { all: CompletedReview[] }
  /** How the grants in `lists` have ended since the open review was started. */
  endings?: ReadonlyMap<string, GrantEnding>
  /** The names of the people, grantors and signers whom the view has by their subject. */
  names?: DisplayNames
}

/** `reader` is the caller's display name. */
export function readView(viewQuery: ViewQuery, reader: string): Promise<ReviewView> {
  return oneAtATime(async () => {
    const { tab, review, role, q } = viewQuery
    const { policy, store } = getRuntime()
    const words = toSearchWords(q)
    const searchTexts = words.length > 0 ? await store?.findSearchTexts(words) : undefined
    const query = { ...viewQuery, words, searchTexts }
    const completed = review ? await getStore().reviews.getWithRows(review) : null
    const open = completed ? null : await store?.reviews.getOpenWithRows()
    const rows = (completed ?? open)?.rows ?? (tab === 'completed' ? [] : await readCurrentRows())
    const view: ReviewView = { open: open?.review, completed: completed?.review, ownCount: 0, lists: {} }
    const { lists } = view

    if (tab === 'attention') {
      await addChanges(view, rows, query)
      lists.leavers = await listRows(rows, rankLeaver, queryOf('leavers', query))
      lists.flagged = await listRows(rows, rankFlagged, queryOf('flagged', query))
      if (open) {
        const changes = await compareRows(rows, await readCurrentRows())
        lists.meanwhile = await listChanges(changes, queryOf('meanwhile', query))
      }
    } else if (tab === 'people') {
      lists.people = await listRows(rows, () => 0, queryOf('people', query))
    } else if (tab === 'completed') {
      const all = await listCompleted()
      view.reviews = { ...toSlice(all, queryOf('reviews', query)), all }
    } else if (role) {
      const rankOf = (row: ReviewRow): number => Number(!row.rule && row.flags.length === 0)
      lists.role = await listRows(
        rows,
        (row) => (row.role === role ? rankOf(row) : null),
        queryOf('role', query),
      )
    } else {
      const names = completed ? [] : policy.roles.map(({ name }) => name)
      view.roles = await listRoles(rows, names, queryOf('roles', query))
    }
    if (open) {
      await forEachInTurns(rows, ({ person }) => (view.ownCount += Number(person === reader)))
      await addEndings(view)
    }
    if (store) view.names = await findDisplayNames([...peopleInLists(view), ...peopleInReviews(view)])
    return view
  })
}

function queryOf(
  name: ListName | 'roles' | 'reviews',
  { tab, words, searchTexts, list = name, page }: ViewQuery & Search,
): ListQuery {
  return {
    words,
    searchTexts,
    page: (list === name && Math.floor(Number(page))) || 1,
    size: tab === 'attention' ? SHORT_PAGE_SIZE : PAGE_SIZE,
  }
}

async function listCompleted(): Promise<CompletedReview[]> {
  return (await getStore().reviews.list({ limit: MAX_LISTED_REVIEWS })).items
}

/** This is a function of its own so that the other review's rows are freed when it returns. */
async function addChanges(view: ReviewView, rows: ReviewRows, query: ViewQuery & Search): Promise<void> {
  const { open, completed } = view
  const isEarlier = ({ completedAt }: CompletedReview): boolean =>
    !completed || completedAt < completed.completedAt
  const id = query.since ?? (await listCompleted()).find(isEarlier)?.id
  const other = id && (await readEarlierReview(id))
  if (!other) return
  // Two reviews may be named in either order. Changes always lead from the earlier to the later.
  const changes = isEarlier(other.review)
    ? await compareRows(other.rows, rows, (completed ?? open)?.startedAt)
    : await compareRows(rows, other.rows, other.review.startedAt)
  view.since = other.review
  view.lists.changes = await listChanges(changes, queryOf('changes', query))
}

async function addEndings(view: ReviewView): Promise<void> {
  const entries = Object.values(view.lists).flatMap(({ items }) => items)
  const rows = entries.map(({ row }) => row)
  const findEnding = await readEndings(rows)
  for (const entry of entries) {
    const hasRule = entry.row.ways?.some(({ grant, maxMinutes }) => !grant && !maxMinutes)
    entry.ending = hasRule ? null : findEnding(entry.row)
  }
  view.endings = await getStore().findGrantEndings(
    rows.flatMap(({ grants = [] }) => grants.flatMap(({ id }) => id ?? [])),
  )
}

function peopleInLists({ lists }: ReviewView): string[] {
  return Object.values(lists)
    .flatMap(({ items }) => items)
    .flatMap(({ row: { person, grants = [] } }) => [person, ...grants.map(({ grantedBy }) => grantedBy)])
}

function peopleInReviews({ open, completed, since, reviews }: ReviewView): string[] {
  const signers = [completed, since, ...(reviews?.items ?? [])].flatMap((review) => review?.completedBy ?? [])
  return open ? [open.startedBy, ...signers] : signers
}

function rankLeaver({ flags }: ReviewRow): number | null {
  if (flags.includes('returned')) return 0
  return flags.includes('offboarded') ? 1 : null
}

/** Emergency access comes first. Roles that are merely idle come last, because there may be thousands. */
function rankFlagged(row: ReviewRow): number | null {
  const { flags } = row
  if (flags.length === 0 || rankLeaver(row) !== null) return null
  if (flags.includes('break_glass_active')) return 0
  return flags.every((flag) => flag === 'stale' || flag === 'unused') ? 2 : 1
}
