import { useRouter } from 'next/navigation'
import { useRef, useState } from 'react'
import { mutate } from 'swr'
import { request, type RequestError } from '../request'

export type Outcome<T> = { result: T; error?: never } | { error: RequestError }

export interface Mutation<T> {
  /** Resolves to null, and sends nothing, while an earlier request is in flight. */
  send: (url: string, body: object) => Promise<Outcome<T> | null>
  isSending: boolean
}

/** Posts a change, and then brings the whole page up to date. */
export function useMutation<T>(): Mutation<T> {
  const router = useRouter()
  const [isSending, setIsSending] = useState(false)
  const isInFlight = useRef(false)

  async function send(url: string, body: object): Promise<Outcome<T> | null> {
    if (isInFlight.current) return null
    isInFlight.current = true
    setIsSending(true)
    try {
      const result = await request<T>(url, 'POST', body)
      // This is left out after a failure. A refresh that fails reloads the page, which loses what was typed.
      router.refresh()
      return { result }
    } catch (error) {
      return { error: error as RequestError }
    } finally {
      isInFlight.current = false
      setIsSending(false)
      void mutate((key) => typeof key === 'string' && key.startsWith('/api/'))
    }
  }
  return { send, isSending }
}
