// Internal: the form underneath `ActionForm`, `ActionDialog` and the dialogs of the built-in pages.
import { useLayoutEffect, useRef, useState, type ComponentProps, type ReactNode } from 'react'
import { RequestError, type FieldErrors } from '@/lib/client/request'
import { showToast } from '@/lib/client/ui/overlays'
import { Stack } from './blocks'
import { Failure } from './failure'
import { FieldErrorsContext } from './field-frame'

export interface FormState {
  isSending: boolean
  errors: FieldErrors
  /** Says why sending failed, unless the errors under the fields say all of that. */
  failure: ReactNode
}

export interface SendingFormProps extends Omit<ComponentProps<'form'>, 'children'> {
  /** Sends the form, and rejects if that fails. */
  send: (form: HTMLFormElement) => Promise<void>
  children: (state: FormState) => ReactNode
}

const findMarkedFields = (form: HTMLFormElement | null): Element[] => [
  ...(form?.querySelectorAll('[data-has-error]') ?? []),
]

/** Sends once at a time, keeps what was typed when that fails, and shows each error under its field. */
export function SendingForm({ send, children, ...attributes }: SendingFormProps): ReactNode {
  const ref = useRef<HTMLFormElement>(null)
  const isInFlight = useRef(false)
  const [isSending, setIsSending] = useState(false)
  const [error, setError] = useState<RequestError>()
  const [isShownAtFields, setIsShownAtFields] = useState(false)
  const markedBefore = useRef<Element[]>([])

  // Only the document can tell whether each error has found a field, because a field may be anywhere in it.
  useLayoutEffect(() => {
    if (!error) return
    const marked = findMarkedFields(ref.current).filter((field) => !markedBefore.current.includes(field))
    marked[0]?.querySelector<HTMLElement>('[aria-invalid=true]')?.focus()
    const errorCount = Object.keys(error.fields).length
    setIsShownAtFields(errorCount > 0 && marked.length >= errorCount)
  }, [error])

  async function submit(form: HTMLFormElement): Promise<void> {
    const title = form.closest('dialog')?.querySelector('h2')?.textContent
    isInFlight.current = true
    setIsSending(true)
    setError(undefined)
    try {
      await send(form)
    } catch (cause) {
      const failure = cause instanceof RequestError ? cause : describeCrash(cause)
      markedBefore.current = findMarkedFields(form)
      // The person may have closed the dialog or left the page meanwhile.
      if (form.isConnected) setError(failure)
      else showToast(title ? `“${title}” did not succeed. ${failure.message}` : failure.message, 'bad')
    }
    isInFlight.current = false
    setIsSending(false)
    // On a small screen, the answer may appear below what is shown. A field with an error has the focus instead.
    requestAnimationFrame(() => {
      const isWaiting = form.matches(':focus-within') && !form.querySelector('[aria-invalid=true]:focus')
      if (isWaiting) form.lastElementChild?.lastElementChild?.scrollIntoView({ block: 'nearest' })
    })
  }

  const errors = error?.fields ?? {}
  return (
    <form
      {...attributes}
      ref={ref}
      data-iap
      onSubmit={(event) => {
        event.preventDefault()
        if (!isInFlight.current) void submit(event.currentTarget)
      }}
    >
      <FieldErrorsContext value={errors}>
        <Stack>
          {children({ isSending, errors, failure: error && !isShownAtFields && <Failure error={error} /> })}
        </Stack>
      </FieldErrorsContext>
    </form>
  )
}

function describeCrash(cause: unknown): RequestError {
  const digest = cause instanceof Error && 'digest' in cause ? String(cause.digest) : null
  return new RequestError(
    'failed',
    `That failed. The log has the cause${digest ? `, under the reference ${digest}` : ''}.`,
  )
}
