import { UserMinus } from 'lucide-react'
import type { ReactNode } from 'react'
import { openDialog, showToast } from '@/lib/client/ui/overlays'
import type { OffboardingResponse } from '@/lib/server/admin/people/people'
import { DialogButton, ResultDialog } from '../../../_components/dialog'
import { FormDialog, ReasonField } from '../../../_components/form-dialog'
import { Notice, RoleBadges } from '../../../_components/notice'
import { Literal, Text } from '../../../_components/text'

interface Props {
  /** The email or account ID in the page's URL. */
  name: string
  displayName: string
  accountCount: number
  /** The roles of the person's active grants. */
  grantedRoles: readonly string[]
  warnings?: readonly string[]
}

export function OffboardButton({
  name,
  displayName,
  accountCount,
  grantedRoles,
  warnings = [],
}: Props): ReactNode {
  const dialog = (
    <FormDialog<OffboardingResponse>
      title={
        <>
          Offboard <Literal>{displayName}</Literal>?
        </>
      }
      url="/api/admin/person/offboard"
      toBody={(field) => ({ name, reason: field('reason') })}
      onDone={(result) => confirmOffboarding(displayName, result)}
      submitLabel="Offboard"
      isDangerous
    >
      {(errors) => (
        <>
          <Text as="p">
            This revokes all their grants, rejects their pending requests, and withdraws their approvals of
            requests that are still pending.
            {accountCount > 1 && ' It applies to every account that has this email now.'}
          </Text>
          <Text as="p">
            Roles granted to them now: <RoleBadges roles={grantedRoles} />
          </Text>
          <Notice tone="warn" title="It does not stop them from signing in">
            For that, remove them from IAP, or add them to the policy’s deny rules.
          </Notice>
          {warnings.map((warning) => (
            <Notice key={warning} tone="bad">
              {warning}
            </Notice>
          ))}
          <ReasonField error={errors.reason} />
        </>
      )}
    </FormDialog>
  )
  return (
    <DialogButton look="danger" dialog={dialog}>
      <UserMinus size={16} />
      <span>Offboard</span>
    </DialogButton>
  )
}

function confirmOffboarding(displayName: string, result: OffboardingResponse): void {
  const { revoked, closed, approvalsWithdrawn, remaining } = result
  const confirmation = (
    <>
      You offboarded <Literal>{displayName}</Literal>. Grants revoked: {revoked}. Requests closed: {closed}.
      {approvalsWithdrawn && ` Approvals withdrawn: ${approvalsWithdrawn}.`}
    </>
  )
  if (remaining.length === 0) return showToast(<>{confirmation} No rule gives them a role.</>)
  openDialog(
    <ResultDialog title="They are offboarded, but rules in the policy still match them">
      <Text as="p">{confirmation}</Text>
      <Notice tone="warn" isUrgent>
        {remaining.map((sentence) => (
          <p key={sentence}>{sentence}</p>
        ))}
      </Notice>
      <p>
        To end their access, remove them from IAP or add them to the policy’s deny rules. You can also change
        each rule, or remove them from the group or attribute that it names.
      </p>
    </ResultDialog>,
  )
}
