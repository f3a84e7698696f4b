// Internal: made for the built-in pages.
import type { MouseEvent, ReactNode } from 'react'
import type { PagedListState } from '@/lib/client/data/use-paged-list'
import { Card, Empty, Row } from './blocks'
import { Failure } from './failure'
import { Badge } from './notice'
import styles from './paged-list.module.css'

interface Props<T> {
  paged: PagedListState<T>
  /** If there is a title, the list is shown in a card, with `action` in its header. */
  title?: string
  action?: ReactNode
  /** `message` and `filter` are shown above the rows. */
  message?: ReactNode
  filter?: ReactNode
  /** Set this if `children` goes on showing rows that have left the data. */
  keepsRows?: boolean
  children: (data: T) => ReactNode
}

/** Wraps a list with its loading and error states and its paging buttons. */
export function PagedList<T>(props: Props<T>): ReactNode {
  const { paged, title, action, message, filter, keepsRows, children } = props
  const { data, loadedUrl, error, isLoading, retry, newer, older, rowCount } = paged
  // While the list loads, its rows belong to the previous filter or page. Paging on from their cursor would
  // skip rows.
  const goToOlder = isLoading ? null : older

  const header = (
    <Row>
      {data && error && <Badge tone="bad">Not up to date</Badge>}
      {action}
    </Row>
  )
  const list = (
    <>
      {message}
      {filter}
      {data ? (
        <div key={loadedUrl} className={styles.list} aria-busy={isLoading} inert={isLoading}>
          {rowCount === 0 && newer && !keepsRows ? <Empty>There is nothing older.</Empty> : children(data)}
        </div>
      ) : (
        !error && <Empty>Loading…</Empty>
      )}
      {error && <Failure error={error} retry={retry} />}
      {(newer ?? older) && (
        <Row>
          <button type="button" aria-disabled={!newer} onClick={(event) => turnPage(event, newer)}>
            Newer
          </button>
          <button type="button" aria-disabled={!goToOlder} onClick={(event) => turnPage(event, goToOlder)}>
            Older
          </button>
          {isLoading && !error && <small>Loading…</small>}
        </Row>
      )}
    </>
  )
  return title ? (
    <Card title={title} action={header}>
      {list}
    </Card>
  ) : (
    <>
      {header}
      {list}
    </>
  )
}

/** The buttons are below the list, and a new page is read from its top. */
function turnPage({ currentTarget }: MouseEvent, goToPage: (() => void) | null): void {
  if (!goToPage) return
  goToPage()
  const card = currentTarget.parentElement?.parentElement
  if (card && card.getBoundingClientRect().top < 0) card.scrollIntoView()
}
