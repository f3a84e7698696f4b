'use client'

import type { ReactNode } from 'react'
import { useRoles } from '@/lib/client/hooks'
import type { Warnings } from '@/lib/server/admin/shared/warnings'
import { DialogButton } from '../../_components/dialog'
import { FormDialog, ReasonField } from '../../_components/form-dialog'
import { Literal, Text } from '../../_components/text'
import { confirmChange, PreviewNotices, usePreview } from '../../_components/warning-list'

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
  const preview = usePreview(url)
  const roleAndHolder = (
    <>
      <Literal>{role}</Literal> from <Literal>{holder}</Literal>
    </>
  )
  return (
    <FormDialog<Warnings | undefined>
      title={<>Revoke {roleAndHolder}?</>}
      url={`${url}?warnings`}
      toBody={(field) => ({ reason: field('reason') })}
      onDone={(answer) => confirmChange(<>You revoked a grant of {roleAndHolder}</>, answer)}
      submitLabel="Revoke"
      isDangerous
      isLoading={preview.isLoading}
    >
      <Text as="p">
        They lose this grant within five seconds.
        {isBorrowed && ' Any grants that they made with this role end too.'}
      </Text>
      <PreviewNotices {...preview} />
      <ReasonField />
    </FormDialog>
  )
}
