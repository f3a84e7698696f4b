// Internal: made for the built-in pages.
import type { ReactNode } from 'react'
import { findContactLink } from '@/lib/util/contact-link'
import type { Phrase } from '@/lib/util/phrase'
import { Words } from './text'

/** Shows a sentence in which the help contact's email or URL is a link. */
export function WithContactLink({
  text,
  contact,
}: {
  text: string | Phrase
  contact?: string | null
}): ReactNode {
  function addLink(prose: string): ReactNode {
    const link = findContactLink(prose, contact)
    if (!link) return prose
    return (
      <>
        {link.before}
        <a href={link.href} translate="no">
          {link.label}
        </a>
        {link.after}
      </>
    )
  }
  return <Words text={text} renderProse={addLink} />
}
