import type { ReactNode } from 'react'
import { Empty } from './blocks'
import styles from './table.module.css'
import { Text } from './text'

/** Internal: a column with a control in its heading, for `DataTable`. */
export interface Column {
  label: string
  heading?: ReactNode
  order?: 'ascending' | 'descending'
}

interface Props {
  columns: readonly (string | Column)[]
  rows: readonly { key: string; cells: readonly ReactNode[] }[]
  empty: string
  /** A browser must not translate the names of the columns from this index on. */
  literalFrom?: number
  /** True if the last column holds buttons. It is then aligned to the right, and its name is hidden. */
  hasActions?: boolean
}

/** On a narrow screen each row becomes a block, with the column's name before each value. */
export function Table(props: Props): ReactNode {
  const { rows, empty, literalFrom = Infinity, hasActions } = props
  const columns = props.columns.map((column) => (typeof column === 'string' ? { label: column } : column))
  if (rows.length === 0) return <Empty>{empty}</Empty>
  const classOf = (index: number): string | undefined =>
    hasActions && index === columns.length - 1 ? styles.actions : undefined
  return (
    <table className={styles.table} data-iap>
      <thead>
        <tr>
          {columns.map(({ label, heading, order }, index) => (
            <th
              key={index}
              className={classOf(index)}
              scope="col"
              aria-sort={order}
              translate={index >= literalFrom ? 'no' : undefined}
            >
              {heading ?? label}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map(({ key, cells }) => (
          <tr key={key}>
            {cells.map((cell, index) => (
              <td key={index} className={classOf(index)} data-column={columns[index]?.label}>
                <Text as="div">{cell}</Text>
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  )
}

/** Lays out the links and buttons in the last column of a table with `hasActions`. */
export function RowActions({ children }: { children: ReactNode }): ReactNode {
  return <span className={styles.rowActions}>{children}</span>
}
