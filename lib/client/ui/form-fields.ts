import { isBlank } from '../../util/blank-text'

const TEXT_INPUT = 'input:not([type=hidden], [type=checkbox], [type=radio], [type=submit], [type=button])'
const CONTROL_WITH_DEFAULT = `${TEXT_INPUT}[value], textarea:not(:empty), [checked], [selected]`
const TEXT_CONTROL_WITHOUT_DEFAULT = `${TEXT_INPUT}:not([value]), textarea:empty`

/**
 * Returns a function that reads a form's field as trimmed text. A blank field, or an absent one such as an
 * unticked box, reads as an empty string.
 */
export function readFormFields(form: HTMLFormElement): (name: string) => string {
  const data = new FormData(form)
  return (name) => {
    const value = data.get(name)
    return typeof value === 'string' && !isBlank(value) ? value.trim() : ''
  }
}

/**
 * Call this when a form is submitted. It returns a function to call once the refreshed page is shown, which
 * empties the form for the next entry, unless the person has changed a field in the meantime.
 *
 * A field with a default keeps what was saved. Its default may be an older value, which the next save would
 * write back. For the same reason nothing is emptied in a dialog, whose defaults are never refreshed.
 */
export function prepareFormReset(form: HTMLFormElement): () => void {
  const serialize = (): string => JSON.stringify([...new FormData(form)])
  const submittedValues = serialize()
  return () => {
    if (serialize() !== submittedValues || form.closest('dialog')) return
    if (!form.querySelector(CONTROL_WITH_DEFAULT)) return form.reset()
    for (const control of form.querySelectorAll<HTMLInputElement>(TEXT_CONTROL_WITHOUT_DEFAULT)) {
      control.value = ''
    }
  }
}
