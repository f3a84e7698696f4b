'use client'

import { Download } from 'lucide-react'
import type { ReactNode } from 'react'
import useSWRMutation from 'swr/mutation'
import { download, type RequestError } from '@/lib/client/request'
import { Failure } from './failure'

/**
 * Downloads a file with `fetch`. A plain link would save any response, which is IAP's sign-in page once the
 * session has ended.
 */
export function DownloadLink({
  href,
  name,
  label,
}: {
  href: string
  name: string
  label: string
}): ReactNode {
  const { error, isMutating, trigger } = useSWRMutation<void, RequestError>(`download ${href}`, () =>
    download(href, name),
  )
  return (
    <>
      <a
        download
        data-iap
        data-button="plain"
        href={href}
        onClick={(event) => {
          event.preventDefault()
          if (!isMutating) void trigger(null, { throwOnError: false })
        }}
      >
        <Download size={14} />
        <span>{isMutating ? 'Exporting…' : label}</span>
      </a>
      {/* `ConnectionNotice` reports an ended session or a lost connection. */}
      {(error?.kind === 'refused' || error?.kind === 'failed') && <Failure error={error} />}
    </>
  )
}
