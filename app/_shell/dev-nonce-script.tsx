'use client'

import { useServerInsertedHTML } from 'next/navigation'
import { useRef, type ReactNode } from 'react'

// In development, hot reloading, React's stack traces and Next's error overlay need eval and style elements.
// Loosening the content security policy for them would let other code work in development and then fail in
// production, so this script gives the nonce to them alone.
//
// React also tries to evaluate the source of each server function in its debugging data, and uses a placeholder if
// that throws. The script throws for it without asking the browser, because Firefox logs each eval that it blocks.
const SCRIPT = String.raw`{
  const { nonce } = document.currentScript
  const [create, blockedEval] = [document.createElement.bind(document), eval]
  document.createElement = (tag, options) =>
    Object.assign(create(tag, options), tag === 'style' && /next-devtools/.test(new Error().stack) && { nonce })
  self.eval = (code) => {
    if (!/^null$|^\(\{"|\n\/\/# sourceURL=/.test(code)) {
      if (/parseModelString/.test(new Error().stack)) throw new EvalError('The content security policy blocks eval.')
      return blockedEval(code)
    }
    const script = Object.assign(create('script'), { nonce, text: 'self.evaluated=' + code })
    document.head.appendChild(script).remove()
    return self.evaluated
  }
}`

/**
 * Next inserts the script into the document itself. If a page throws, Next sends an empty document without the
 * layout's elements, and a script that React then renders in the browser would never run.
 */
export function DevNonceScript({ nonce }: { nonce: string | undefined }): ReactNode {
  const isInserted = useRef(false)
  useServerInsertedHTML(() => {
    // Next calls this again for each part of the document that it streams.
    if (isInserted.current) return null
    isInserted.current = true
    return <script nonce={nonce} dangerouslySetInnerHTML={{ __html: SCRIPT }} />
  })
  return null
}
