'use client'

import { useState, type ReactNode } from 'react'
import { clearerOf, fieldsOf } from '@/lib/client/form'
import { useChange } from '@/lib/client/use-change'
import type { Grant } from '@/lib/store/grants/grants'
import { Card, Row } from '../../_components/blocks'
import { Field, Fields } from '../../_components/field'
import { Form, Submit } from '../../_components/form'
import { Message } from '../../_components/steady'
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

/** Given `to`, it grants to that person alone. */
export function GrantForm({ roles, to }: { roles: readonly string[]; to?: string }): ReactNode {
  const [isCustom, setIsCustom] = useState(false)
  const { send, result, error, isSending } = useChange<Grant>()
  const errors = error?.problem?.fields

  async function submit(form: HTMLFormElement): Promise<void> {
    const [field, clear] = [fieldsOf(form), clearerOf(form)]
    const who = field('who')
    const body = {
      [who.includes(':') ? 'subject' : 'email']: who,
      role: field('role'),
      reason: field('reason'),
      expiresAt: expiryOf(field('expiry'), field('expiresAt')),
    }
    if (await send(form, '/api/admin/grants', body)) clear()
  }

  return (
    <Card title="Grant a role">
      <Form onSubmit={submit} onReset={() => setIsCustom(false)}>
        <Fields>
          <Field
            label="Address or subject"
            hint={to ? undefined : 'They need not have signed in yet.'}
            error={errors?.email ?? errors?.subject}
          >
            {(control) => (
              <input {...control} name="who" defaultValue={to} readOnly={!!to} required spellCheck={false} />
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
          {(control) => <input {...control} name="reason" required dir="auto" />}
        </Field>
        <Row>
          <Submit isSending={isSending}>Grant</Submit>
          <Message error={errors ? undefined : error}>
            {result && (
              <>
                Granted <Literal>{result.role}</Literal> to <Literal>{result.holder}</Literal>.
              </>
            )}
          </Message>
        </Row>
      </Form>
    </Card>
  )
}
