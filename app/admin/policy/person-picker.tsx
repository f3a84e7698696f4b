import { useState, type ReactNode } from 'react'
import { Row } from '../../_components/blocks'
import { Field } from '../../_components/field'
import { Form } from '../../_components/form'
import { PersonSuggestions } from '../audit/person-suggestions'

interface Props {
  canLookUpPeople: boolean
  error: string | undefined
  /** Called with an email or account ID. */
  onChoose: (name: string) => void
  onChooseSelf: () => void
}

/** Chooses the person from whose last visit the tester fills in its fields. */
export function PersonPicker({ canLookUpPeople, error, onChoose, onChooseSelf }: Props): ReactNode {
  const [search, setSearch] = useState('')
  function choose(name: string): void {
    setSearch(name)
    onChoose(name)
  }
  return (
    <Form onSubmit={() => onChoose(search)}>
      {canLookUpPeople && (
        <Field label="Fill in from a person who has signed in" error={error}>
          {(control) => (
            <input
              {...control}
              type="search"
              dir="auto"
              placeholder="Name, email or account ID"
              value={search}
              onChange={({ target }) => setSearch(target.value)}
            />
          )}
        </Field>
      )}
      <PersonSuggestions search={search} onChoose={choose} />
      <Row>
        {canLookUpPeople && (
          <button type="button" onClick={() => onChoose(search)}>
            Fill in from this person
          </button>
        )}
        <button type="button" onClick={onChooseSelf}>
          Fill in from my own account
        </button>
      </Row>
    </Form>
  )
}
