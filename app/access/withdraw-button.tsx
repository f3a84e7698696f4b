import type { ReactNode } from 'react'
import type { DisplayNames } from '@/lib/server/admin/shared/display-names'
import type { Warnings } from '@/lib/server/admin/shared/warnings'
import type { AccessRequest } from '@/lib/store/model/access-request'
import { DialogButton } from '../_components/dialog'
import { FormDialog } from '../_components/form-dialog'
import { isLive } from '../_components/request-table'
import { Literal, Text } from '../_components/text'
import { confirmChange, PreviewNotices, usePreview } from '../_components/warning-list'

interface Props {
  request: AccessRequest
  names?: DisplayNames
}

/** Withdraws a pending request, or ends the access that an approved one gives. */
export function WithdrawButton({ request, names }: Props): ReactNode {
  const isPending = request.status === 'pending'
  if (!isPending && !isLive(request)) return null
  const label = isPending ? 'Withdraw' : 'End access'
  return (
    <DialogButton
      look={isPending ? 'plain' : 'danger'}
      label={`${label}: ${request.role}`}
      dialog={<WithdrawDialog request={request} names={names} label={label} />}
    >
      {label}
    </DialogButton>
  )
}

function WithdrawDialog({ request, names, label }: Props & { label: string }): ReactNode {
  const { id, role, status, requestedBy } = request
  const isPending = status === 'pending'
  const url = `/api/requests/${id}/withdraw`
  const preview = usePreview(isPending ? null : url)
  const roleName = <Literal>{role}</Literal>
  const requester = <Literal>{names?.[requestedBy] ?? requestedBy}</Literal>
  const confirmation = isPending ? 'You withdrew your request for' : 'You ended your temporary grant of'
  return (
    <FormDialog<Warnings>
      title={
        <>
          {isPending ? 'Withdraw your request for' : 'End your access as'} {roleName}?
        </>
      }
      url={url}
      // With the status, the server refuses to withdraw a request that has been approved in the meantime.
      toBody={() => ({ status })}
      onDone={(answer) =>
        confirmChange(
          <>
            {confirmation} {roleName}
          </>,
          answer,
        )
      }
      submitLabel={label}
      isDangerous
      isLoading={preview.isLoading}
    >
      <Text as="p">
        {isPending ? (
          <>Approvers will no longer see this request from {requester}.</>
        ) : (
          <>
            The grant of {roleName} to {requester} ends now, and so does any grant that you made with it.
          </>
        )}{' '}
        You can request the role again later.
      </Text>
      <PreviewNotices {...preview} />
    </FormDialog>
  )
}
