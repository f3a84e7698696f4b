import { Children, cloneElement, Fragment, isValidElement, type ReactNode } from 'react'
import { pieceToText, type Phrase, type Piece } from '@/lib/util/phrase'
import { splitLiterals, hasRightToLeftText } from '@/lib/util/untranslatable-text'
import { Id } from './id'
import styles from './text.module.css'
import { ExactTime } from './time'

/** `Text` also protects the text inside these elements. */
const PROSE_ELEMENTS = new Set<unknown>([Fragment, 'a', 'li', 'p', 'small', 'strong', 'ul'])

interface Props {
  as?: 'span' | 'div' | 'p' | 'small' | 'dd'
  children?: ReactNode
}

interface WordsProps {
  text: Phrase | string
  renderProse?: (prose: string) => ReactNode
}

/** Marks an email, role, id or command as text that a browser must not translate. */
export function Literal({ children }: { children?: ReactNode }): ReactNode {
  return (
    <span translate="no">
      {typeof children === 'string' ? isolateDirection(children, children) : children}
    </span>
  )
}

/**
 * Protects text that may change from a browser's page translation. The translator replaces text nodes with
 * its own, after which React either throws or updates nodes that are no longer shown. Text that is the only
 * child of an element is safe, so this wraps each piece of text in an element of its own.
 */
export function Text({ as: Tag = 'span', children }: Props): ReactNode {
  return <Tag>{renderContent(children)}</Tag>
}

/** @internal Shows a phrase or a plain text. `renderProse` may add links to the words between its marked pieces. */
export function Words({ text, renderProse = (prose) => prose }: WordsProps): ReactNode {
  const pieces = (typeof text === 'string' ? [text] : text).map((piece, index) => (
    <Fragment key={index}>
      {typeof piece === 'string' ? renderProse(piece) : renderMarkedPiece(piece)}
    </Fragment>
  ))
  return <Text>{pieces}</Text>
}

function renderMarkedPiece(piece: Exclude<Piece, string>): ReactNode {
  if (piece.kind === 'time') return <ExactTime at={piece.text} precision="minute" />
  return renderLiteral(pieceToText(piece))
}

function renderContent(children: ReactNode): ReactNode {
  const isProseOnly = typeof children === 'string' && splitLiterals(children).length === 1
  return isProseOnly ? isolateDirection(children, children) : wrapPieces(children)
}

/** `Children.map` is slow, and one element needs none of its keys. */
function wrapPieces(children: ReactNode): ReactNode {
  return isValidElement(children) ? wrapChild(children) : Children.map(children, wrapChild)
}

function wrapChild(child: ReactNode): ReactNode {
  if (typeof child === 'string' || typeof child === 'number') {
    return isolateDirection(`${child}`, splitLiterals(`${child}`).map(wrapPiece))
  }
  if (!isValidElement<{ children?: ReactNode; translate?: string }>(child)) return child
  if (!PROSE_ELEMENTS.has(child.type) || child.props.translate === 'no') return child
  const wrapChildren = child.type === Fragment ? wrapPieces : renderContent
  return cloneElement(child, undefined, wrapChildren(child.props.children))
}

/**
 * Isolates right-to-left text, so that it cannot reorder the text around it. For this to work, pass what a
 * person wrote as a separate child, and not inside a longer string.
 */
function isolateDirection(text: string, content: ReactNode): ReactNode {
  return hasRightToLeftText(text) ? <bdi className={styles.apart}>{content}</bdi> : content
}

function wrapPiece(text: string, index: number): ReactNode {
  const isProse = index % 2 === 0
  if (isProse) return text === '' ? null : <span key={index}>{text}</span>
  return renderLiteral(text, index)
}

function renderLiteral(text: string, key?: number): ReactNode {
  return /^\S{50,}$/.test(text) ? <Id key={key} text={text} /> : <Literal key={key}>{text}</Literal>
}
