import type { ReactNode } from 'react'
import type { UrlFilter } from '@/lib/client/data/use-url-filter'
import { Field } from '../../_components/field'

export function SearchField(
  props: ReturnType<UrlFilter<string>['bind']> & { placeholder: string },
): ReactNode {
  return (
    <Field label="Search">{(control) => <input {...control} {...props} type="search" dir="auto" />}</Field>
  )
}
