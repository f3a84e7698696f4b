'use client'

import { useId, type ReactNode } from 'react'
import useSWR from 'swr'
import { useRoles } from '@/lib/client/hooks'
import { request, type RequestError } from '@/lib/client/request'
import { showToast } from '@/lib/client/ui/overlays'
import type { Warnings } from '@/lib/server/admin/people/grants'
import { DialogButton } from '../../_components/dialog'
import { FormDialog, ReasonField } from '../../_components/form-dialog'
import { Notice } from '../../_components/notice'
import { Literal, Text } from '../../_components/text'

interface Props {
  grant: { id: string; role: string; holder: string; isBorrowed?: boolean }
}

/** Shown to admins only. */
export function RevokeButton({ grant }: Props): ReactNode {
  return (
    useRoles().includes('admin') && (
      <DialogButton
        look="danger"
        label={`Revoke ${grant.role} from ${grant.holder}`}
        dialog={<RevokeDialog grant={grant} />}
      >
        Revoke
      </DialogButton>
    )
  )
}

function RevokeDialog({ grant: { id, role, holder, isBorrowed } }: Props): ReactNode {
  const url = `/api/admin/grants/${id}/revoke`
  // The key is not the URL, so that each opening asks again, and so that the reload of the page's data after
  // the revocation does not ask about a grant that has ended.
  const preview = useSWR<Warnings, RequestError>(useId(), () => request(url), { shouldRetryOnError: false })
  const roleAndHolder = (
    <>
      <Literal>{role}</Literal> from <Literal>{holder}</Literal>
    </>
  )
  return (
    <FormDialog
      title={<>Revoke {roleAndHolder}?</>}
      url={url}
      toBody={(field) => ({ reason: field('reason') })}
      onDone={() => showToast(<>You revoked {roleAndHolder}.</>)}
      submitLabel="Revoke"
      isDangerous
      isLoading={preview.isLoading}
    >
      {(errors) => (
        <>
          <Text as="p">
            They lose this grant within five seconds, and keep any role that the policy gives them.
            {isBorrowed && ' Any grants that they made with this role end too.'}
          </Text>
          {preview.data?.warnings.map((warning) => (
            <Notice key={warning} tone="bad" isUrgent>
              {warning}
            </Notice>
          ))}
          {preview.error && (
            <Notice tone="warn" title="The app could not check whether an admin remains" isUrgent>
              {preview.error.message}
            </Notice>
          )}
          <ReasonField error={errors.reason} />
        </>
      )}
    </FormDialog>
  )
}
