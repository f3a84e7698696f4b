import { Fragment, type ReactNode } from 'react'
import useSWR from 'swr'
import { toQueryString } from '@/lib/client/data/use-paged-list'
import { request, type RequestError } from '@/lib/client/request'
import type { SuggestionsResponse } from '@/lib/server/admin/audit/audit-trail'
import { Row } from '../../_components/blocks'
import { Id } from '../../_components/id'
import { Literal, Text } from '../../_components/text'
import { AUDIT_API } from './event-list'

interface Props {
  search: string
  /** Also offers those who have a grant but have not signed in. */
  offersGrantHolders?: boolean
  onChoose: (name: string) => void
}

/** Offers the people who match the text in the person filter, unless that text is somebody's whole name. */
export function PersonSuggestions({ search, offersGrantHolders, onChoose }: Props): ReactNode {
  const q = search.trim()
  const { data, error } = useSWR<SuggestionsResponse, RequestError>(
    q && `${AUDIT_API}/people${toQueryString({ q })}`,
    request,
    { revalidateOnFocus: false },
  )
  if (error) return <Text as="small">The people who match cannot be listed. {error.message}</Text>
  if (!data) return null
  // An earlier release sends neither `grantHolders` nor `label`.
  const holders = (offersGrantHolders && data.grantHolders) || []
  const matches = [
    ...data.people,
    ...holders.map((holder) => ({ subject: holder, displayName: holder, label: holder, name: null })),
  ]
  if (matches.some(({ subject, displayName }) => [subject, displayName].includes(q))) return null
  // Several accounts may have one email, which selects them all.
  const people = [...new Map(matches.map((person) => [person.displayName, person])).values()]
  return (
    <div role="group" aria-label="People who match">
      <Row>
        <Text as="small">{people.length > 0 ? 'Choose a person:' : 'Nobody who has signed in matches.'}</Text>
        {people.map(({ displayName, label, name }) => (
          <Fragment key={displayName}>
            <button type="button" onClick={() => onChoose(displayName)}>
              <Id text={label || displayName} />
            </button>
            {name && <Literal>{name}</Literal>}
          </Fragment>
        ))}
      </Row>
    </div>
  )
}
