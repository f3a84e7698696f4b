import type { ReactNode } from 'react'
import { findContactLink } from '@/lib/util/contact-link'
import { Text } from './text'

/** Shows a sentence in which the help contact's email or URL is a link. */
export function WithContactLink({ text, contact }: { text: string; contact?: string | null }): ReactNode {
  const link = findContactLink(text, contact)
  if (!link) return <Text>{text}</Text>
  return (
    <Text>
      {link.before}
      <a href={link.href} translate="no">
        {link.label}
      </a>
      {link.after}
    </Text>
  )
}
