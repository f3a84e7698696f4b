import { unstable_rethrow, useRouter } from 'next/navigation'
import { useEffect, useRef, useTransition } from 'react'
import { RequestError, type FieldErrors } from '../request'

/** A Server Action for a form. It returns a message of success, nothing, or what is wrong with each field. */
export type FormAction = (data: FormData) => Promise<string | { errors: FieldErrors } | void>

type SendForm = (form: HTMLFormElement, showMessage: (message: string) => void) => Promise<void>

/**
 * Returns a function that sends a form to a Server Action, and then refreshes the page. Its promise resolves once
 * the page shows the new data, and rejects with a `RequestError` if the action is refused or returns errors.
 */
export function useAction(action: FormAction): SendForm {
  const router = useRouter()
  const [isRefreshing, startTransition] = useTransition()
  const onRefreshed = useRef<() => void>(undefined)
  useEffect(() => (isRefreshing ? () => onRefreshed.current?.() : undefined), [isRefreshing])

  return async (form, showMessage) => {
    try {
      const result = await action(new FormData(form))
      if (typeof result === 'string') showMessage(result)
      else if (result?.errors) throw toRequestError(result.errors)
    } catch (error) {
      const { digest = '' } = error as { digest?: string }
      // The action has succeeded, and Next is already going to the new page.
      if (digest.startsWith('NEXT_REDIRECT')) return
      // This lets notFound() show its page. A dialog is outside the page, and would take the whole frame with it.
      if (!form.closest('dialog')) startTransition(() => unstable_rethrow(error))
      // The row behind the dialog has changed or gone, and the next dialog should open with what is there now.
      else if (digest.endsWith(';404') || isAboutOldData(error)) router.refresh()
      throw digest.endsWith(';404') ? new RequestError('failed', 'That no longer exists.') : error
    }
    await new Promise<void>((resolve) => {
      onRefreshed.current = resolve
      startTransition(() => router.refresh())
    })
  }
}

function isAboutOldData(error: unknown): boolean {
  return error instanceof RequestError && ['conflict', 'not_found'].includes(error.problem?.code ?? '')
}

function toRequestError(errors: FieldErrors): RequestError {
  const entries = Object.entries(errors).filter(([, message]) => message)
  const text = entries.map(([name, message]) => `${name}: ${message}`).join(' ')
  return new RequestError('refused', text || 'That was not accepted.', null, Object.fromEntries(entries))
}
