import Form from 'next/form'
import type { ReactNode } from 'react'
import type { Slice } from '@/lib/server/admin/review/lists'
import type { ViewQuery } from '@/lib/server/admin/review/views'
import { Row } from '../../_components/blocks'
import { Text } from '../../_components/text'
import { GoButton, ReviewLink } from './navigation'
import styles from './review.module.css'
import { hrefOf, toParams } from './url-state'

interface FormProps {
  /** The parameters that stay in the URL, beside those of the form's controls. */
  keeps: Partial<ViewQuery>
  button: string
  children: ReactNode
}

export function QueryForm({ keeps, button, children }: FormProps): ReactNode {
  return (
    <Form action="/admin/review" prefetch={false} className={styles.form}>
      {toParams(keeps).map(([name, value]) => (
        <input key={name} type="hidden" name={name} value={value} />
      ))}
      {children}
      <GoButton>{button}</GoButton>
    </Form>
  )
}

export function Pager({
  slice,
  list,
  query,
}: {
  slice: Slice<unknown>
  list: string
  query: ViewQuery
}): ReactNode {
  const { page, size, total } = slice
  if (total <= size) return null
  const [first, last, all] = [(page - 1) * size + 1, Math.min(page * size, total), total].map((count) =>
    count.toLocaleString('en'),
  )
  const hrefOfPage = (number: number): string => hrefOf({ ...query, list, page: String(number) })
  return (
    <Row>
      <Text as="small">{`${first} to ${last} of ${all}`}</Text>
      {page > 1 && <ReviewLink href={hrefOfPage(page - 1)}>Previous</ReviewLink>}
      {page * size < total && <ReviewLink href={hrefOfPage(page + 1)}>Next</ReviewLink>}
    </Row>
  )
}
