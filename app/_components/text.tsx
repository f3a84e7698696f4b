import { Fragment, isValidElement, type ReactNode } from 'react'
import { isList } from '@/lib/json'
import { splitLiterals } from '@/lib/literals'
import { Id } from './id'

interface Children {
  children?: ReactNode
}

/** An address, role, id or command, which a browser must not translate. */
export function Literal({ children }: Children): ReactNode {
  return (
    <span key={wordsOf(children)} translate="no">
      {children}
    </span>
  )
}

/**
 * Text that may change. A translating browser swaps text nodes for its own, after which React fails to
 * remove them, or updates ones that are no longer shown. So this is rendered anew when its words change.
 */
export function Text({
  as: Tag = 'span',
  children,
}: Children & { as?: 'span' | 'div' | 'p' | 'small' | 'dd' }): ReactNode {
  return <Tag key={wordsOf(children)}>{withLiterals(children)}</Tag>
}

function wordsOf(node: ReactNode): string {
  if (typeof node === 'string' || typeof node === 'number') return `${node}`
  if (isList(node)) return node.map((child) => wordsOf(child as ReactNode)).join('\n')
  if (!isValidElement<Children>(node)) return ''
  // A component looks after its own text. Only its coming and going counts here.
  return typeof node.type === 'string' || node.type === Fragment ? `<${wordsOf(node.props.children)}>` : '<>'
}

function withLiterals(node: ReactNode): ReactNode {
  if (isList(node)) {
    return node.map((child, index) => <Fragment key={index}>{withLiterals(child as ReactNode)}</Fragment>)
  }
  if (isValidElement<Children>(node) && node.type === Fragment) return withLiterals(node.props.children)
  if (typeof node !== 'string') return node
  return splitLiterals(node).map((part, index) =>
    index % 2 === 0 ? (
      part
    ) : /^\S{50,}$/.test(part) ? (
      <Id key={index} text={part} />
    ) : (
      <Literal key={index}>{part}</Literal>
    ),
  )
}
