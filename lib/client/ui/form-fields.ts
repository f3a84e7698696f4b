import { isBlank } from '../../util/blank-text'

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
