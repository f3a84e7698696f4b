'use client'

import { useEffect, useRef, useState, type ReactNode } from 'react'
import useSWRMutation from 'swr/mutation'
import { request, type RequestError } from '@/lib/client/request'
import { readFormFields } from '@/lib/client/ui/form-fields'

import type { Person } from '@/lib/policy/evaluate/decide'
import type { TesterResponse } from '@/lib/server/admin/policy/policy-tester'
import { Card, Columns, Empty, Facts, Row, Stack } from '../../_components/blocks'
import { Failure } from '../../_components/failure'
import { Field } from '../../_components/field'
import { Form } from '../../_components/form'
import { Notice, RoleBadges } from '../../_components/notice'
import { Reasons } from '../../_components/reasons'
import { IdentityFields, type FieldErrorLookup } from './identity-fields'
import { PersonPicker } from './person-picker'
import { buildTesterRequestBody } from './tester-request-body'

const MIN_VISIBLE_PX = 100

type KnownPerson = Pick<Person, 'identity' | 'groups'>

interface Props {
  self: KnownPerson
  /** Only an admin may read another person's stored identity and groups. */
  canLookUpPeople: boolean
}

export function Tester({ self, canLookUpPeople }: Props): ReactNode {
  const [mode, setMode] = useState('identity')
  // A new key resets the fields to this person's values.
  const [filled, setFilled] = useState<{ key: number; person?: KnownPerson }>({ key: 0 })
  // The argument builds the body, so that an error in a field is reported like one from the server.
  const { data, error, isMutating, trigger } = useSWRMutation<
    TesterResponse,
    RequestError,
    string,
    () => object
  >('/api/admin/explain', async (url: string, { arg: buildBody }: { arg: () => object }) =>
    request<TesterResponse>(url, 'POST', { ...buildBody(), withGrants: true }),
  )
  const fieldErrors = Object.entries(error?.problem?.fields ?? {})
  const findFieldError: FieldErrorLookup = (field) =>
    fieldErrors.find(([name]) => name.startsWith(field))?.[1]
  // On a narrow screen, the result is far below the form.
  const resultRef = useRef<HTMLDivElement>(null)
  useEffect(() => {
    const result = resultRef.current
    if (data && result && result.getBoundingClientRect().top > innerHeight - MIN_VISIBLE_PX) {
      result.closest('section')?.scrollIntoView()
    }
  }, [data])

  async function fillFrom(body: object): Promise<void> {
    const person = await trigger(() => body, { throwOnError: false })
    if (!person) return
    setMode('identity')
    setFilled(({ key }) => ({ key: key + 1, person }))
  }

  return (
    <Columns>
      <Card title="Test the policy">
        <p>See which roles the policy and the grants give a person. Nothing is changed.</p>
        <PersonPicker
          canLookUpPeople={canLookUpPeople}
          error={findFieldError('person')}
          onChoose={(person) => void fillFrom({ person })}
          onChooseSelf={() => void fillFrom(self)}
        />
        <Form
          onSubmit={(form) =>
            trigger(() => buildTesterRequestBody(readFormFields(form)), { throwOnError: false })
          }
        >
          <Row>
            {Object.entries({ identity: 'Enter details', claims: 'Paste claims' }).map(([value, label]) => (
              <label key={value}>
                <input
                  type="radio"
                  name="mode"
                  value={value}
                  checked={mode === value}
                  onChange={() => setMode(value)}
                />{' '}
                {label}
              </label>
            ))}
          </Row>
          <div hidden={mode !== 'identity'}>
            <IdentityFields
              key={filled.key}
              initial={filled.person?.identity}
              findFieldError={findFieldError}
            />
          </div>
          <div hidden={mode !== 'claims'}>
            <Field label="Claims" hint="JSON, as the dashboard copies it." error={findFieldError('claims')}>
              {(control) => <textarea {...control} name="claims" rows={8} spellCheck={false} />}
            </Field>
          </div>
          <Field
            label="Groups"
            hint="Emails of Google Groups, separated by commas. They apply to Google accounts only."
          >
            {(control) => (
              <input
                key={filled.key}
                {...control}
                name="groups"
                defaultValue={filled.person?.groups.join(', ')}
              />
            )}
          </Field>
          <Row>
            <button type="submit">{isMutating ? 'Testing…' : 'Show roles'}</button>
          </Row>
        </Form>
        {error && fieldErrors.length === 0 && <Failure error={error} />}
      </Card>
      <Card title="Result">
        <div ref={resultRef} role="status">
          {data && !error ? (
            <TesterResult {...data} />
          ) : (
            <Empty>Fill in a person to see their roles here.</Empty>
          )}
        </div>
      </Card>
    </Columns>
  )
}

function TesterResult({ reasons, pages, unreadable, mayAsk, mayDecide }: TesterResponse): ReactNode {
  const pageTitles = (opens: boolean): string =>
    [...new Set(pages.filter((page) => page.opens === opens).map(({ title }) => title))].join(', ') || 'None'
  return (
    <Stack>
      {unreadable.length > 0 && (
        <Notice tone="warn">
          These claims have an unexpected shape, and were ignored: {unreadable.join(', ')}.
        </Notice>
      )}
      <Reasons reasons={reasons} isAboutSomebodyElse />
      <Facts
        items={[
          ['Can open', pageTitles(true)],
          ['Cannot open', pageTitles(false)],
          ['Can request', <RoleBadges key="ask" roles={mayAsk.map(({ role }) => role)} />],
          ['Can approve', <RoleBadges key="decide" roles={mayDecide} />],
        ]}
      />
    </Stack>
  )
}
