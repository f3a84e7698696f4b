'use client'

// Internal: made for the built-in pages.
import { Plus } from 'lucide-react'
import { useState, type ReactNode } from 'react'
import { usePendingRoles } from '@/lib/client/data/use-my-requests'
import { durationInWords } from '@/lib/policy/model/duration'
import { listDurationChoices } from '@/lib/policy/wording/durations'
import type { RoleOption } from '@/lib/server/admin/requests/role-options'
import type { Warnings } from '@/lib/server/admin/shared/warnings'
import type { AccessRequest } from '@/lib/store/model/access-request'
import { Facts } from './blocks'
import { DialogButton } from './dialog'
import { Field, Fields } from './field'
import { FormDialog, ReasonField, RoleField } from './form-dialog'
import { Notice } from './notice'
import { listRoleFacts } from './role-facts'
import { Literal } from './text'
import { Approvers } from './waiting-for'
import { confirmChange } from './warning-list'

interface Props {
  roleOptions: readonly RoleOption[]
  /** The role that is chosen at first, unless the person has already requested it. */
  neededRole?: string | null
}

export function RequestButton({ isMain = true, ...props }: Props & { isMain?: boolean }): ReactNode {
  return (
    props.roleOptions.length > 0 && (
      <DialogButton look={isMain ? 'primary' : 'plain'} dialog={<RequestDialog {...props} />}>
        <Plus size={16} />
        <span>Request access</span>
      </DialogButton>
    )
  )
}

export function RequestDialog({ roleOptions, neededRole }: Props): ReactNode {
  const pendingRoles = usePendingRoles()
  const roles = roleOptions.map(({ role }) => role)
  const newRoles = roles.filter((role) => !pendingRoles.includes(role))
  const [chosenRole, setChosenRole] = useState(newRoles.find((role) => role === neededRole) ?? newRoles[0])
  const [chosenMinutes, setChosenMinutes] = useState(60)
  const option = roleOptions.find(({ role }) => role === chosenRole) ?? roleOptions[0]
  if (!option) return null
  const { role, maxMinutes, approvals, opens, obstacle, conflict } = option
  const isEmergency = approvals === 0
  // The chosen duration stays when the role changes, as far as the new role allows it.
  const minutes = Math.min(chosenMinutes, maxMinutes)

  return (
    <FormDialog
      title="Request access"
      url="/api/requests"
      toBody={(field) => ({ role, minutes, reason: field('reason') })}
      onDone={confirmRequest}
      submitLabel={isEmergency ? 'Take emergency access' : 'Send request'}
      isDangerous={isEmergency}
    >
      <Fields>
        <RoleField roles={roles} value={role} onChange={setChosenRole} />
        <Field
          label="Duration"
          hint={isEmergency ? 'It starts at once.' : 'It starts once you are approved.'}
          name="minutes"
        >
          {(control) => (
            <select
              {...control}
              value={minutes}
              onChange={({ target }) => setChosenMinutes(Number(target.value))}
            >
              {listDurationChoices(maxMinutes, minutes).map((choice) => (
                <option key={choice} value={choice}>
                  {durationInWords(choice)}
                </option>
              ))}
            </select>
          )}
        </Field>
      </Fields>
      <ReasonField hint={isEmergency ? undefined : 'Approvers read it, and the audit trail keeps it.'} />
      <Facts
        items={[
          ...listRoleFacts(opens, 'you'),
          [
            'Approval',
            !isEmergency && (
              <>
                From <Approvers {...option} />. The request expires if nobody decides in 24 hours.
              </>
            ),
          ],
        ]}
      />
      {pendingRoles.includes(role) && (
        <Notice tone="warn" title="You have already requested this role">
          That request is waiting for approval. To change it, withdraw it first.
        </Notice>
      )}
      {conflict && (
        <Notice tone="warn" title="You cannot request this role until the other role ends">
          {conflict}
        </Notice>
      )}
      {obstacle && (
        <Notice tone="warn" title="You could not use this role right now, even with a grant">
          {obstacle}
        </Notice>
      )}
      {isEmergency && (
        <Notice tone="warn" title="This is emergency access (break-glass)">
          You get the role at once, without approval. The audit trail records it, and what you open with it.
        </Notice>
      )}
    </FormDialog>
  )
}

function confirmRequest(request: AccessRequest & Warnings): void {
  const confirmation = (
    <>
      {request.isBreakGlass ? 'You were granted the role' : 'You requested the role'}{' '}
      <Literal>{request.role}</Literal>
    </>
  )
  confirmChange(confirmation, request)
}
