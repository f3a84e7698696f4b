// Forks import these names from this path. The built-in pages do not use them.
import type { ReactNode } from 'react'
import type { RequestError } from '@/lib/client/request'
import { Failure } from './failure'
import { Notice, type Tone } from './notice'
import { Text } from './text'

/** @deprecated */
export function Slot({ children }: { isWide?: boolean; children?: ReactNode }): ReactNode {
  return <Text>{children}</Text>
}

interface MessageProps {
  error?: RequestError
  tone?: Tone
  children?: ReactNode
}

/** @deprecated */
export function Message({ error, tone = 'good', children }: MessageProps): ReactNode {
  if (error) return <Failure error={error} />
  return children ? (
    <Notice tone={tone} isUrgent>
      {children}
    </Notice>
  ) : null
}

interface ChangesProps {
  error: RequestError | undefined
  retry: () => void
  catchUp?: (() => void) | null
  anchor?: unknown
  newCount?: number
  children?: ReactNode
}

/** @deprecated */
export function Changes({ error, retry, catchUp, children }: ChangesProps): ReactNode {
  if (error) return <Failure error={error} retry={retry} />
  return (
    <>
      {children}
      {catchUp && (
        <button type="button" onClick={catchUp}>
          Show changes
        </button>
      )}
    </>
  )
}
