'use client'

import { Plus } from 'lucide-react'
import { useContext, useState, type ReactNode } from 'react'
import { serverNow } from '@/lib/client/server-clock'
import { AdminExpiryContext } from '@/lib/client/ui/admin-expiry'
import { useNow } from '@/lib/client/ui/use-now'
import { useTimeZone } from '@/lib/client/ui/use-time-zone'
import { parsePersonName } from '@/lib/iap/person-name'
import { grantLimitInWords } from '@/lib/policy/model/duration'
import type { GrantOption, GrantResponse } from '@/lib/server/admin/people/grants'
import { exactTime } from '@/lib/util/format-time'
import { Facts } from '../../_components/blocks'
import { DialogButton } from '../../_components/dialog'
import { Field, Fields } from '../../_components/field'
import { FormDialog, ReasonField, RoleField } from '../../_components/form-dialog'
import { Literal } from '../../_components/text'
import { confirmChange } from '../../_components/warning-list'
import { computeExpiresAt, findLatestExpiry, listExpiryChoices, parseTypedExpiry } from './expiry-choices'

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
  const now = useNow()
  const timeZone = useTimeZone()
  const { limit = null, description } = options.find((option) => option.role === role) ?? {}
  const limits = { limit, adminExpiresAt: useContext(AdminExpiryContext) }
  const offeredExpiries = listExpiryChoices(limits, now)
  const isOffered = (choice: string): boolean => offeredExpiries.some(([value]) => value === choice)
  const expiry = [chosenExpiry, 'longest', '4'].find(isOffered) ?? 'never'
  const isCustom = expiry === 'custom'
  const latest = findLatestExpiry(limits, now)
  const upToLatest = Number.isFinite(latest)
    ? `, up to ${exactTime(new Date(latest).toISOString(), timeZone, 'minute')}`
    : ''

  function toBody(field: (name: string) => string): object {
    const principal = field('who')
    return {
      ['email' in parsePersonName(principal) ? 'email' : 'subject']: principal,
      role,
      reason: field('reason'),
      expiresAt: isCustom
        ? parseTypedExpiry(field('expiresAt'), timeZone)
        : computeExpiresAt(expiry, limits, serverNow()),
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
            {offeredExpiries.length > 0 && (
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
            )}
            {isCustom && (
              <Field
                label="Time of expiry"
                hint={`In the time zone ${timeZone}${upToLatest}.`}
                error={errors.expiresAt && `Choose a date and time in the future${upToLatest}.`}
              >
                {(control) => (
                  // Without `max`, the browser takes six digits for the year.
                  <input {...control} name="expiresAt" type="datetime-local" max="9998-12-31T23:59" />
                )}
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
      You granted <Literal>{grant.role}</Literal> to{' '}
      <Literal>{grant.names?.[grant.holder] ?? grant.holder}</Literal>
    </>
  )
  confirmChange(confirmation, grant)
}
