import { useState, type ReactNode } from 'react'
import type { Identity, NamedValues, Source } from '@/lib/iap/identity'
import { Stack } from '../../_components/blocks'
import { Field, Fields } from '../../_components/field'
import { SOURCE_LABELS } from '../../_components/source-label'

export type FieldErrorLookup = (field: string) => string | undefined

interface Props {
  /** The identity from which the fields start. */
  initial: Identity | undefined
  findFieldError: FieldErrorLookup
}

/** Shows only the fields that the chosen kind of identity has. */
export function IdentityFields({ initial, findFieldError }: Props): ReactNode {
  const [source, setSource] = useState<Source>(initial?.source ?? 'google')
  const renderInput = (
    name: 'email' | 'subject' | 'principal' | 'domain' | 'provider' | 'tenant',
    label: string,
    hint?: string,
  ): ReactNode => (
    <Field label={label} hint={hint}>
      {(control) => (
        <input {...control} name={name} defaultValue={initial?.[name] ?? ''} spellCheck={false} />
      )}
    </Field>
  )
  const renderTextarea = (
    name: string,
    label: string,
    hint: string,
    lines: readonly string[] = [],
  ): ReactNode => (
    <Field label={label} hint={hint} error={findFieldError(`identity.${name}`)}>
      {(control) => (
        <textarea {...control} name={name} defaultValue={lines.join('\n')} rows={2} spellCheck={false} />
      )}
    </Field>
  )
  return (
    <Stack>
      <Fields>
        <Field label="Signed in with">
          {(control) => (
            <select
              {...control}
              name="source"
              value={source}
              onChange={({ target }) => setSource(target.value as Source)}
            >
              {Object.entries(SOURCE_LABELS).map(([value, label]) => (
                <option key={value} value={value}>
                  {label}
                </option>
              ))}
            </select>
          )}
        </Field>
        {renderInput('email', 'Email')}
        {renderInput('subject', 'Account ID (sub)')}
        {source === 'workforce' && renderInput('principal', 'Principal', 'principal://iam.googleapis.com/…')}
        {source === 'google' &&
          renderInput('domain', 'Hosted domain', 'Leave it empty to use the email’s domain.')}
        {(source === 'workforce' || source === 'identity_platform') && renderInput('provider', 'Provider')}
        {source === 'identity_platform' && renderInput('tenant', 'Tenant')}
      </Fields>
      {source === 'google' && (
        <label>
          <input type="checkbox" name="consumer" defaultChecked={initial?.domain === null} /> A consumer or
          service account, without a hosted domain
        </label>
      )}
      {source === 'identity_platform' && (
        <label>
          <input type="checkbox" name="unverified" defaultChecked={initial?.emailVerified === false} /> The
          email is not verified
        </label>
      )}
      <Fields>
        {renderTextarea(
          'accessLevels',
          'Access levels',
          'One on each line, as a short or a full name.',
          initial?.accessLevels,
        )}
        {source !== 'workforce' &&
          renderTextarea(
            'attributes',
            'Attributes',
            'name=value, one on each line.',
            toLines(initial?.attributes),
          )}
        {source === 'identity_platform' &&
          renderTextarea(
            'customClaims',
            'Custom claims',
            'name=value, one on each line.',
            toLines(initial?.customClaims),
          )}
      </Fields>
    </Stack>
  )
}

function toLines(namedValues: NamedValues = {}): string[] {
  return Object.entries(namedValues).flatMap(([name, values]) => values.map((value) => `${name}=${value}`))
}
