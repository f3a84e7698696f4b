import { isValidElement, useId, type ReactNode } from 'react'
import { FieldFrame, type FieldProps } from './field-frame'
import styles from './field.module.css'

interface ControlProps {
  id: string
  name?: string
  'aria-invalid': boolean
  'aria-describedby': string | undefined
}

interface Props extends FieldProps {
  children: (control: ControlProps) => ReactNode
}

/** Shows a control with its label, and with its error or else its hint. */
export function Field({ children, ...props }: Props): ReactNode {
  const id = useId()
  const { name, hint, error } = props
  const control = children({
    id,
    ...(name && { name }),
    'aria-invalid': !!error,
    'aria-describedby': (error ?? hint) && `${id}-note`,
  })
  const isSelect = isValidElement<{ defaultValue?: unknown }>(control) && control.type === 'select'
  const defaultOptions = isSelect ? [control.props.defaultValue ?? ''].flat().map(String) : undefined
  return (
    <FieldFrame id={id} defaultOptions={defaultOptions} {...props}>
      {control}
    </FieldFrame>
  )
}

export function Fields({ children }: { children: ReactNode }): ReactNode {
  return <div className={styles.fields}>{children}</div>
}
