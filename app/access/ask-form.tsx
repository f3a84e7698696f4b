'use client'

import { useState, type ReactNode } from 'react'
import { fieldsOf } from '@/lib/client/form'
import { durationInWords } from '@/lib/policy/duration'
import type { Offer } from '@/lib/server/admin/requests'
import { Card, Facts, Row, Stack } from '../_components/blocks'
import { Failure } from '../_components/failure'
import { Field, Fields } from '../_components/field'
import { Notice } from '../_components/notice'
import { Literal } from '../_components/text'
import { Opens } from './opens'
import { useChange } from './use-change'

const USUAL_MINUTES = [15, 30, 60, 120, 240, 480, 1440, 3 * 1440, 7 * 1440, 30 * 1440]

export function AskForm({ offers, wanted }: { offers: readonly Offer[]; wanted: string | null }): ReactNode {
  const [chosen, setChosen] = useState(wanted)
  const { send, error, isSending } = useChange()
  const offer = offers.find(({ role }) => role === chosen) ?? offers[0]
  if (!offer) return null
  const { role, maxMinutes, approvals, approvers, opens } = offer
  const errors = error?.problem?.fields

  async function submit(form: HTMLFormElement): Promise<void> {
    const field = fieldsOf(form)
    const isSent = await send('', { role, reason: field('reason'), minutes: Number(field('minutes')) })
    if (isSent) (form.elements.namedItem('reason') as HTMLInputElement).value = ''
  }

  return (
    <Card title="Ask for a role">
      <form
        noValidate
        onSubmit={(event) => {
          event.preventDefault()
          void submit(event.currentTarget)
        }}
      >
        <Stack>
          <Fields>
            <Field label="Role" error={errors?.role}>
              {(control) => (
                <select
                  {...control}
                  translate="no"
                  value={role}
                  onChange={({ target }) => setChosen(target.value)}
                >
                  {offers.map((each) => (
                    <option key={each.role} value={each.role}>
                      {each.role}
                    </option>
                  ))}
                </select>
              )}
            </Field>
            <Field label="Duration" hint="From the last approval." error={errors?.minutes}>
              {(control) => (
                <select {...control} key={role} name="minutes" defaultValue={Math.min(60, maxMinutes)}>
                  {[...USUAL_MINUTES.filter((minutes) => minutes < maxMinutes), maxMinutes].map((minutes) => (
                    <option key={minutes} value={minutes}>
                      {durationInWords(minutes)}
                    </option>
                  ))}
                </select>
              )}
            </Field>
          </Fields>
          <Field
            label="Reason"
            hint="Approvers read it, and the audit trail keeps it."
            error={errors?.reason}
          >
            {(control) => <input {...control} name="reason" required autoComplete="off" />}
          </Field>
          <Facts
            items={[
              ['Opens', <Opens key="opens" {...opens} />],
              [
                'Needs',
                approvals > 0 && (
                  <>
                    {approvals === 1 ? 'One approval' : `${approvals} approvals`} by{' '}
                    <Literal>{approvers.join(' / ')}</Literal>, within 24 hours.
                  </>
                ),
              ],
            ]}
          />
          {approvals === 0 && (
            <Notice tone="warn" title="This is break-glass access">
              It is for emergencies. You get the role at once, without approval, and that is announced.
            </Notice>
          )}
          <Row>
            <button type="submit" aria-disabled={isSending}>
              {isSending ? 'Sending…' : approvals === 0 ? 'Break the glass' : 'Request access'}
            </button>
          </Row>
        </Stack>
      </form>
      {error && !errors && <Failure error={error} />}
    </Card>
  )
}
