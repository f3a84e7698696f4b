import type { ReactNode } from 'react'
import { showToast } from '@/lib/client/ui/overlays'
import type { AccessRequest } from '@/lib/store/model/access-request'
import { DialogButton } from '../_components/dialog'
import { FormDialog } from '../_components/form-dialog'
import { isLive } from '../_components/request-table'
import { Literal, Text } from '../_components/text'

/** Withdraws a pending request, or ends the access that an approved one gives. */
export function WithdrawButton({ request }: { request: AccessRequest }): ReactNode {
  const { id, role, status, requestedBy } = request
  const isPending = status === 'pending'
  if (!isPending && !isLive(request)) return null

  const label = isPending ? 'Withdraw' : 'End access'
  const roleName = <Literal>{role}</Literal>
  const dialog = (
    <FormDialog
      title={
        <>
          {isPending ? 'Withdraw your request for' : 'End your access as'} {roleName}?
        </>
      }
      url={`/api/requests/${id}/withdraw`}
      // With the status, the server refuses to withdraw a request that has been approved in the meantime.
      toBody={() => ({ status })}
      onDone={() =>
        showToast(
          <>
            {isPending ? 'You withdrew your request for' : 'You ended your access as'} {roleName}.
          </>,
        )
      }
      submitLabel={label}
      isDangerous
    >
      {() => (
        <Text as="p">
          {isPending ? (
            <>
              Approvers will no longer see this request from <Literal>{requestedBy}</Literal>.
            </>
          ) : (
            <>
              The grant of {roleName} to <Literal>{requestedBy}</Literal> ends now, and so does any grant that
              you made with it.
            </>
          )}{' '}
          You can request the role again later.
        </Text>
      )}
    </FormDialog>
  )
  return (
    <DialogButton look={isPending ? 'plain' : 'danger'} label={`${label}: ${role}`} dialog={dialog}>
      {label}
    </DialogButton>
  )
}
