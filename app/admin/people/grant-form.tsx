'use client'

import { useState, type ReactNode } from 'react'
import useSWRMutation from 'swr/mutation'
import { fieldsOf } from '@/lib/client/form'
import { refreshAll } from '@/lib/client/refresh'
import { request, type RequestError } from '@/lib/client/request'
import type { Grant } from '@/lib/store/grants/grants'
import { Card, Row, Stack } from '../../_components/blocks'
import { Failure } from '../../_components/failure'
import { Field, Fields } from '../../_components/field'
import { Notice } from '../../_components/notice'
import { Literal } from '../../_components/text'

const EXPIRIES = [
  ['1', 'In 1 hour'],
  ['4', 'In 4 hours'],
  ['24', 'In 1 day'],
  ['168', 'In 1 week'],
  ['custom', 'At a time of my choice'],
  ['never', 'Never'],
] as const

function expiryOf(choice: string, localTime: string): string | null {
  if (choice === 'never') return null
  const date = new Date(choice === 'custom' ? localTime : Date.now() + Number(choice) * 3_600_000)
  // An unfinished time must be refused, never read as "no expiry".
  return Number.isNaN(date.getTime()) ? '' : date.toISOString()
}

async function submit(_: string, { arg: form }: { arg: HTMLFormElement }): Promise<Grant> {
  const field = fieldsOf(form)
  const who = field('who')
  const grant = await request<Grant>('/api/admin/grants', 'POST', {
    [who.includes(':') ? 'subject' : 'email']: who,
    role: field('role'),
    reason: field('reason'),
    expiresAt: expiryOf(field('expiry'), field('expiresAt')),
  })
  form.reset()
  refreshAll()
  return grant
}

/** Given `to`, it grants to that person alone. */
export function GrantForm({ roles, to }: { roles: readonly string[]; to?: string }): ReactNode {
  const [isCustom, setIsCustom] = useState(false)
  const { data, error, isMutating, trigger } = useSWRMutation<Grant, RequestError, string, HTMLFormElement>(
    'new grant',
    submit,
  )
  const errors = error?.problem?.fields

  return (
    <Card title="Grant a role">
      <form
        noValidate
        onReset={() => setIsCustom(false)}
        onSubmit={(event) => {
          event.preventDefault()
          if (!isMutating) void trigger(event.currentTarget, { throwOnError: false })
        }}
      >
        <Stack>
          <Fields>
            <Field
              label="Address or subject"
              hint={to ? undefined : 'They need not have signed in yet.'}
              error={errors?.email ?? errors?.subject}
            >
              {(control) => (
                <input
                  {...control}
                  name="who"
                  defaultValue={to}
                  readOnly={!!to}
                  required
                  autoComplete="off"
                  spellCheck={false}
                />
              )}
            </Field>
            <Field label="Role" hint="The policy’s require and deny still apply." error={errors?.role}>
              {(control) => (
                <select {...control} name="role" translate="no" defaultValue="viewer">
                  {roles.map((role) => (
                    <option key={role} value={role}>
                      {role}
                    </option>
                  ))}
                </select>
              )}
            </Field>
            <Field label="Expires" error={isCustom ? undefined : errors?.expiresAt}>
              {(control) => (
                <select
                  {...control}
                  name="expiry"
                  defaultValue="4"
                  onChange={({ target }) => setIsCustom(target.value === 'custom')}
                >
                  {EXPIRIES.map(([value, label]) => (
                    <option key={value} value={value}>
                      {label}
                    </option>
                  ))}
                </select>
              )}
            </Field>
            {isCustom && (
              <Field
                label="Time of expiry"
                hint="In your own time zone."
                error={errors?.expiresAt && 'Choose a whole date and time in the future.'}
              >
                {(control) => <input {...control} name="expiresAt" type="datetime-local" />}
              </Field>
            )}
          </Fields>
          <Field label="Reason" hint="Kept in the audit trail." error={errors?.reason}>
            {(control) => <input {...control} name="reason" required autoComplete="off" />}
          </Field>
          <Row>
            <button type="submit" aria-disabled={isMutating}>
              {isMutating ? 'Granting…' : 'Grant'}
            </button>
          </Row>
        </Stack>
      </form>
      {error && !errors && <Failure error={error} />}
      {data && !error && (
        <Notice tone="good" isUrgent>
          Granted <Literal>{data.role}</Literal> to <Literal>{data.holder}</Literal>.
        </Notice>
      )}
    </Card>
  )
}
