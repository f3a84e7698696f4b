'use client'

import { Plus } from 'lucide-react'
import { useState, type ReactNode } from 'react'
import { parsePersonName } from '@/lib/iap/person-name'
import { durationInWords, grantLimitInWords } from '@/lib/policy/model/duration'
import type { GrantOption, GrantResponse } from '@/lib/server/admin/people/grants'
import { Facts } from '../../_components/blocks'
import { DialogButton } from '../../_components/dialog'
import { Field, Fields } from '../../_components/field'
import { FormDialog, ReasonField, RoleField } from '../../_components/form-dialog'
import { Literal } from '../../_components/text'
import { confirmChange } from '../../_components/warning-list'
import { computeExpiresAt, listExpiryChoices } from './expiry-choices'

interface Props {
  options: readonly GrantOption[]
  /** If this email or subject is given, the form grants only to that person. */
  fixedPrincipal?: string
}

export function GrantButton(props: Props): ReactNode {
  return (
    <DialogButton look="primary" dialog={<GrantDialog {...props} />}>
      <Plus size={16} />
      <span>Grant role</span>
    </DialogButton>
  )
}

function GrantDialog({ options, fixedPrincipal }: Props): ReactNode {
  const [role, setRole] = useState('viewer')
  const [chosenExpiry, setChosenExpiry] = useState('4')
  const { limit = null, description } = options.find((option) => option.role === role) ?? {}
  const offeredExpiries = listExpiryChoices(limit || null)
  const fallbackExpiry = limit ? 'longest' : '4'
  const expiry = offeredExpiries.some(([choice]) => choice === chosenExpiry) ? chosenExpiry : fallbackExpiry
  const isCustom = expiry === 'custom'

  function toBody(field: (name: string) => string): object {
    const principal = field('who')
    return {
      ['email' in parsePersonName(principal) ? 'email' : 'subject']: principal,
      role,
      reason: field('reason'),
      expiresAt: computeExpiresAt(expiry, field('expiresAt'), limit),
    }
  }

  return (
    <FormDialog
      title="Grant a role"
      url="/api/admin/grants"
      toBody={toBody}
      onDone={confirmGrant}
      submitLabel="Grant"
    >
      {(errors) => (
        <>
          <Field
            label="Email or account ID"
            hint={fixedPrincipal ? undefined : 'The person does not need to have signed in yet.'}
            error={errors.email ?? errors.subject}
          >
            {(control) => (
              <input
                {...control}
                name="who"
                defaultValue={fixedPrincipal}
                readOnly={!!fixedPrincipal}
                required
                spellCheck={false}
              />
            )}
          </Field>
          <Fields>
            <RoleField
              roles={options.map((option) => option.role)}
              value={role}
              onChange={setRole}
              hint={
                limit === null
                  ? 'The policy’s requirements and deny rules still apply.'
                  : `It can be granted ${grantLimitInWords(limit)}.`
              }
            />
            <Field label="Expires" error={isCustom ? undefined : errors.expiresAt}>
              {(control) => (
                <select
                  {...control}
                  name="expiry"
                  value={expiry}
                  onChange={({ target }) => setChosenExpiry(target.value)}
                >
                  {offeredExpiries.map(([value, label]) => (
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
                error={
                  errors.expiresAt &&
                  `Choose a date and time in the future${limit ? `, within ${durationInWords(limit)}` : ''}.`
                }
              >
                {(control) => <input {...control} name="expiresAt" type="datetime-local" />}
              </Field>
            )}
          </Fields>
          {description && <Facts items={[['About the role', description]]} />}
          <ReasonField />
        </>
      )}
    </FormDialog>
  )
}

function confirmGrant(grant: GrantResponse): void {
  const confirmation = (
    <>
      You granted <Literal>{grant.role}</Literal> to <Literal>{grant.holder}</Literal>
    </>
  )
  confirmChange(confirmation, grant)
}
