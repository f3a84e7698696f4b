'use client'

import { ArrowDown, ArrowUp, ChevronsUpDown } from 'lucide-react'
import { useSearchParams } from 'next/navigation'
import { useId, useState, type ComponentProps, type ReactNode } from 'react'
import { useIsHydrated } from '@/lib/client/ui/use-hydrated'
import type { List } from '@/lib/server/list'
import { Row } from './blocks'
import { Pager, QueryLink, SearchBox } from './list-controls'
import { SelectionContext } from './selection'
import { Table, type Column } from './table'
import styles from './table.module.css'
import { Text } from './text'

interface Props<Sort extends string> extends Omit<ComponentProps<typeof Table>, 'columns'> {
  /** What `readList` has returned. `rows` are that page of the list. */
  list: List<Sort>
  /** The number of rows that match the search, on all pages. */
  total: number
  columns: readonly (string | { label: string; sort?: NoInfer<Sort> })[]
  /** Adds a checkbox to each row. An `ActionDialog` or `ActionForm` in `actions` sends the ticked keys as `name`. */
  select?: { name: string; actions: ReactNode }
}

/** A table with a search box, sortable headings and paging, all of which are kept in the page's URL. */
export function DataTable<Sort extends string>(props: Props<Sort>): ReactNode {
  const { list, total, rows, empty, select, hasActions, literalFrom = Infinity } = props
  const id = useId()
  const isHydrated = useIsHydrated()
  const [selectedKeys, setSelectedKeys] = useSelectedKeys(rows.map(({ key }) => key))
  const clear = (): void => setSelectedKeys([])

  const renderCheckbox = (keys: string[], label: ComponentProps<'input'>): ReactNode => {
    const count = keys.filter((key) => selectedKeys.includes(key)).length
    const others = selectedKeys.filter((key) => !keys.includes(key))
    return (
      <input
        {...label}
        type="checkbox"
        autoComplete="off"
        disabled={!isHydrated}
        checked={count === keys.length}
        ref={(input) => void (input && (input.indeterminate = count > 0 && count < keys.length))}
        onChange={({ target }) => setSelectedKeys(target.checked ? [...others, ...keys] : others)}
      />
    )
  }
  const columns = props.columns.map((column) => toColumn(column, list))
  const selectAll = renderCheckbox(
    rows.map(({ key }) => key),
    { 'aria-label': 'Select all rows on this page' },
  )
  // A screen reader names each checkbox by its row's first cell.
  const selectableRows = rows.map(({ key, cells: [first, ...others] }, index) => ({
    key,
    cells: [
      renderCheckbox([key], { 'aria-labelledby': `${id}-${index}` }),
      <span key="name" id={`${id}-${index}`}>
        <Text>{first}</Text>
      </span>,
      ...others,
    ],
  }))

  return (
    <div className={styles.dataTable} data-iap>
      <Row>
        <SearchBox search={list.search} onEdit={clear} />
        {select && (
          <SelectionContext value={{ name: select.name, keys: selectedKeys, clear }}>
            <small role="status">{`${selectedKeys.length} selected`}</small>
            {select.actions}
          </SelectionContext>
        )}
      </Row>
      <Table
        columns={select ? [{ label: '', heading: selectAll }, ...columns] : columns}
        rows={select ? selectableRows : rows}
        empty={total > 0 ? 'The list ends before this page.' : list.search ? 'Nothing matches.' : empty}
        literalFrom={literalFrom + (select ? 1 : 0)}
        hasActions={hasActions}
      />
      <Pager offset={list.offset} limit={list.limit} total={total} />
    </div>
  )
}

/** Only rows that are shown can be selected. A change of the URL, such as a new search or page, selects none. */
function useSelectedKeys(shownKeys: readonly string[]): [string[], (keys: string[]) => void] {
  const query = useSearchParams().toString()
  const [ticked, setTicked] = useState({ query, keys: [] as string[] })
  const keys = ticked.query === query ? shownKeys.filter((key) => ticked.keys.includes(key)) : []
  if (ticked.query !== query || keys.length < ticked.keys.length) setTicked({ query, keys })
  return [keys, (newKeys) => setTicked({ query, keys: newKeys })]
}

function toColumn(column: Props<string>['columns'][number], list: List): Column {
  const { label, sort } = typeof column === 'string' ? { label: column } : column
  if (!sort) return { label }
  const order = list.sort !== sort ? undefined : list.isDescending ? 'descending' : 'ascending'
  const Icon = order ? { ascending: ArrowUp, descending: ArrowDown }[order] : ChevronsUpDown
  const heading = (
    <QueryLink changes={{ sort, order: order === 'ascending' ? 'desc' : '', page: '' }}>
      <span>{label}</span>
      <Icon size={13} />
    </QueryLink>
  )
  return { label, heading, order }
}
