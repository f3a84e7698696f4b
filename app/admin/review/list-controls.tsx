import Form from 'next/form'
import type { ReactNode } from 'react'
import type { Slice } from '@/lib/server/admin/review/lists'
import type { ViewQuery } from '@/lib/server/admin/review/views'
import { Pager } from '../../_components/list-controls'
import { GoButton } from './navigation'
import styles from './review.module.css'
import { toParams } from './url-state'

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

export function SlicePager({ slice, list }: { slice: Slice<unknown>; list: string }): ReactNode {
  const { page, size, total } = slice
  return <Pager offset={(page - 1) * size} limit={size} total={total} changes={{ list }} />
}
