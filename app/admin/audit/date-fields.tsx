import type { ReactNode } from 'react'
import type { UrlFilter } from '@/lib/client/data/use-url-filter'
import type { FieldErrors } from '@/lib/client/request'
import { useTimeZone } from '@/lib/client/ui/use-time-zone'
import { Field } from '../../_components/field'
import { Notice } from '../../_components/notice'
import { Literal } from '../../_components/text'

type DateFilter = Pick<UrlFilter<'from' | 'to' | 'timeZone'>, 'bind' | 'set'>

/** While the year 2030 is typed, a date field reports the years 0002, 0020 and 0203. */
export const isHalfTyped = (date: string): boolean => date.startsWith('0')

/**
 * Returns the zone whose days the page filters and counts by. A URL with a date also has its zone, so that a
 * link selects the same events for every reader. Without one it means UTC, as in the API.
 */
export function useZoneOfDays(read: (name: 'from' | 'to' | 'timeZone') => string): string {
  const readerZone = useTimeZone()
  return read('from') || read('to') ? read('timeZone') || 'UTC' : readerZone
}

export function DateFields({ bind, set, errors }: DateFilter & { errors?: FieldErrors }): ReactNode {
  const timeZone = useZoneOfDays((name) => bind(name).value)
  function renderField(label: string, name: 'from' | 'to', otherName: 'from' | 'to'): ReactNode {
    const { value } = bind(name)
    function setDate(date: string): void {
      set(name, date)
      set('timeZone', (date || bind(otherName).value) && timeZone !== 'UTC' ? timeZone : '')
    }
    return (
      <Field
        label={`${label} (${timeZone})`}
        hint={isHalfTyped(value) ? 'It applies once the year has four digits.' : undefined}
        error={errors?.[name]}
      >
        {(control) => (
          // Without `max`, the browser takes six digits for the year.
          <input
            {...control}
            type="date"
            max="9998-12-31"
            value={value}
            onChange={({ target }) => setDate(target.value)}
          />
        )}
      </Field>
    )
  }
  return (
    <>
      {renderField('From', 'from', 'to')}
      {renderField('To', 'to', 'from')}
    </>
  )
}

/** Offers the reader's own days, if the dates came from a link that has another zone. */
export function OtherZoneNotice({ bind, set }: DateFilter): ReactNode {
  const readerZone = useTimeZone()
  const timeZone = useZoneOfDays((name) => bind(name).value)
  if (timeZone === readerZone) return null
  const button = (
    <button type="button" onClick={() => set('timeZone', readerZone)}>
      {`Use days in ${readerZone}`}
    </button>
  )
  return (
    <Notice tone="plain" action={button}>
      The dates and the chart go by days in <Literal>{timeZone}</Literal>.
    </Notice>
  )
}
