import { UserMinus } from 'lucide-react'
import type { ReactNode } from 'react'
import { showToast } from '@/lib/client/ui/overlays'
import type { OffboardingResponse, Remaining } from '@/lib/server/admin/people/offboarding'
import { DialogButton } from '../../../_components/dialog'
import { FormDialog, ReasonField } from '../../../_components/form-dialog'
import { Notice, RoleBadges } from '../../../_components/notice'
import { Literal, Text, Words } from '../../../_components/text'
import { WarningList } from '../../../_components/warning-list'

interface Props {
  /** The email or account ID in the page's URL. */
  name: string
  displayName: string
  accountCount: number
  /** The roles of the person's active grants. */
  grantedRoles: readonly string[]
  warnings?: string[]
}

export function OffboardButton({
  name,
  displayName,
  accountCount,
  grantedRoles,
  warnings,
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
      <WarningList warnings={warnings} tone="bad" />
      <ReasonField />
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
  showToast(
    <>
      You offboarded <Literal>{displayName}</Literal>. Grants revoked: {revoked}. Requests closed: {closed}.
      {approvalsWithdrawn && ` Approvals withdrawn: ${approvalsWithdrawn}.`}
      {remaining.length > 0 && ' The policy may still give them a role.'}
    </>,
  )
}

export function RemainingAccess({ remaining, remainingPieces }: Remaining): ReactNode {
  if (remaining.length === 0) return <p>No rule or grant gives them a role.</p>
  return (
    <>
      {remaining.map((sentence, index) => (
        <p key={sentence}>
          <Words text={remainingPieces?.[index] ?? sentence} />
        </p>
      ))}
      <p>
        <strong>To end their access, remove them from IAP or add them to the policy’s deny rules.</strong> You
        can also change each rule, or remove them from the group or attribute that it names.
      </p>
    </>
  )
}
