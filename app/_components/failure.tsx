import type { ReactNode } from 'react'
import type { RequestError } from '@/lib/client/request'
import { Notice } from './notice'

export function Failure({ error, retry }: { error: RequestError; retry?: () => void }): ReactNode {
  const { problem, message } = error
  return (
    <Notice tone="bad" title={problem?.title} isUrgent>
      {message} {problem && <code translate="no">{problem.code}</code>}{' '}
      {problem?.requestUrl && <a href={problem.requestUrl}>Request access</a>}
      {retry && (
        <button type="button" onClick={retry}>
          Try again
        </button>
      )}
    </Notice>
  )
}
