'use client'

// Internal: made for the built-in pages.
import { useId, type ReactNode } from 'react'
import useSWR, { type SWRResponse } from 'swr'
import { request, type RequestError } from '@/lib/client/request'
import { openDialog, showToast } from '@/lib/client/ui/overlays'
import type { Warnings } from '@/lib/server/admin/shared/warnings'
import { ResultDialog } from './dialog'
import { Notice, type Tone } from './notice'
import { Words } from './text'

// During a rollout, an earlier release may answer, and its answer has no warnings.
type Props = Partial<Warnings> & { tone?: Tone; isUrgent?: boolean }

export function WarningList({ warnings = [], warningPieces, tone = 'warn', isUrgent }: Props): ReactNode {
  return warnings.map((warning, index) => (
    <Notice key={warning} tone={tone} isUrgent={isUrgent}>
      <Words text={warningPieces?.[index] ?? warning} />
    </Notice>
  ))
}

/** Confirms a change with a toast. If the answer has warnings, the confirmation is the title of a dialog instead. */
export function confirmChange(confirmation: ReactNode, answer: Partial<Warnings> = {}): void {
  if (!answer.warnings?.length) return showToast(<>{confirmation}.</>)
  openDialog(
    <ResultDialog title={confirmation}>
      <WarningList {...answer} isUrgent />
    </ResultDialog>,
  )
}

/** Asks what a change would do, each time that its dialog opens. */
export function usePreview(url: string | null): SWRResponse<Warnings, RequestError> {
  // The key is not the URL, so that reloading the page's data after the change does not ask again.
  const key = useId()
  return useSWR<Warnings, RequestError>(url && key, () => request(url ?? ''), { shouldRetryOnError: false })
}

export function PreviewNotices({ data, error }: SWRResponse<Warnings, RequestError>): ReactNode {
  return error ? (
    <Notice tone="warn" title="The app could not check what access would remain" isUrgent>
      {error.message}
    </Notice>
  ) : (
    <WarningList {...data} tone="bad" isUrgent />
  )
}
