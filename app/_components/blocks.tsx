import { ChevronRight } from 'lucide-react'
import { Fragment, type ReactNode } from 'react'
import styles from './blocks.module.css'
import { Text } from './text'

interface Children {
  children: ReactNode
}

interface PageHeaderProps extends Children {
  title: ReactNode
  /** The page's main button, shown at the right. */
  action?: ReactNode
  /** Shown before the title, such as a person's avatar. */
  picture?: ReactNode
}

/** `children` is the one line that explains the page. */
export function PageHeader({ title, action, picture, children }: PageHeaderProps): ReactNode {
  return (
    <div className={styles.pageHeader} data-iap>
      {picture}
      <div className={styles.titles}>
        <h1>{title}</h1>
        <Text as="p">{children}</Text>
      </div>
      {action && <Row>{action}</Row>}
    </div>
  )
}

export function Card({
  title,
  action,
  children,
}: Children & { title: string; action?: ReactNode }): ReactNode {
  return (
    <section className={styles.card} aria-label={title} data-iap="frame">
      <div className={styles.cardHeader}>
        <h2>
          <Text>{title}</Text>
        </h2>
        {action}
      </div>
      {children}
    </section>
  )
}

/** Places its children side by side where there is room. */
export function Columns({ children }: Children): ReactNode {
  return <div className={styles.columns}>{children}</div>
}

export function Stack({ children }: Children): ReactNode {
  return <div className={styles.stack}>{children}</div>
}

export function Row({ children }: Children): ReactNode {
  return <div className={styles.row}>{children}</div>
}

/** Lists labelled values. An item whose value is null or false is left out. */
export function Facts({ items }: { items: readonly (readonly [string, ReactNode])[] }): ReactNode {
  const shownItems = items.filter(([, value]) => value !== null && value !== false)
  return (
    <dl className={styles.facts} data-iap>
      {shownItems.map(([name, value], index) => (
        <Fragment key={index}>
          <dt>{name}</dt>
          <Text as="dd">{value}</Text>
        </Fragment>
      ))}
    </dl>
  )
}

/** Shows its children on demand. */
export function Disclosure({ label, children }: Children & { label: string }): ReactNode {
  return (
    <details className={styles.disclosure} data-iap>
      <summary>
        <ChevronRight size={16} />
        <Text>{label}</Text>
      </summary>
      {children}
    </details>
  )
}

export function Empty({ children }: Children): ReactNode {
  return (
    <p className={styles.empty} data-iap>
      <Text>{children}</Text>
    </p>
  )
}
