// React sets a control from its default only once. A refreshed page may bring a newer default, and a control that
// kept the older one would write it back at the next save.

type Control = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement

const TEXT_INPUT = 'input:not([type=hidden], [type=checkbox], [type=radio], [type=submit], [type=button])'
const CONTROL_WITH_DEFAULT = `${TEXT_INPUT}[value], textarea:not(:empty), [checked], [selected]`
const TEXT_CONTROL_WITHOUT_DEFAULT = `${TEXT_INPUT}:not([value]), textarea:empty`

export interface FormDefaults {
  /** Keeps what the person has entered under this name, until it is saved. */
  markEdited: (name: string) => void
  /** Gives each other control its default, if that has changed. */
  follow: (form: HTMLFormElement) => void
  /**
   * Call this when the form is sent. Call its result once the refreshed page is shown. That empties the controls
   * without a default for the next entry, unless the person has changed the form in the meantime.
   */
  prepareReset: (form: HTMLFormElement) => () => void
}

export function createFormDefaults(): FormDefaults {
  const editedNames = new Set<string>()
  const followedDefaults = new WeakMap<Control, string | boolean>()

  function follow(form: HTMLFormElement): void {
    for (const control of form.querySelectorAll<Control>('input, select, textarea')) {
      const [followed, latest] = [followedDefaults.get(control), readDefault(control)]
      if (followed === undefined) {
        followedDefaults.set(control, latest)
      } else if (followed !== latest && !editedNames.has(control.name)) {
        followedDefaults.set(control, latest)
        writeValue(control, latest)
      }
    }
  }

  return {
    markEdited: (name) => void editedNames.add(name),
    follow,
    prepareReset(form) {
      const serialize = (): string => JSON.stringify([...new FormData(form)])
      const sentValues = serialize()
      return () => {
        // A dialog's defaults are never refreshed, so a reset would bring back what was there before.
        if (serialize() !== sentValues || form.closest('dialog')) return
        editedNames.clear()
        follow(form)
        if (!form.querySelector(CONTROL_WITH_DEFAULT)) return form.reset()
        for (const control of form.querySelectorAll<Control>(TEXT_CONTROL_WITHOUT_DEFAULT)) control.value = ''
      }
    },
  }
}

/** React does not pass a select's new default on to the document, so `Field` does, as a list in JSON. */
function readDefault(control: Control): string | boolean {
  if (control instanceof HTMLSelectElement) {
    return control.closest('[data-default-options]')?.getAttribute('data-default-options') ?? '[]'
  }
  const isTickable = control instanceof HTMLInputElement && /^(checkbox|radio)$/.test(control.type)
  return isTickable ? control.defaultChecked : control.defaultValue
}

function writeValue(control: Control, value: string | boolean): void {
  if (typeof value === 'boolean') {
    Object.assign(control, { checked: value })
  } else if (control instanceof HTMLSelectElement) {
    const chosen = JSON.parse(value) as string[]
    for (const option of control.options) option.selected = chosen.includes(option.value)
  } else {
    control.value = value
  }
}
