import { expect, it } from 'vitest'
import { findContactLink } from '@/lib/util/contact-link'

it.each([
  { contact: 'help@example.com', href: 'mailto:help@example.com' },
  { contact: 'IT (help+iap@example.com)', href: 'mailto:help+iap@example.com' },
  {
    contact: 'the desk at https://help.example.com/new?for=a@b.example.',
    href: 'https://help.example.com/new?for=a@b.example',
  },
  { contact: 'hélène@example.com', href: 'mailto:h%C3%A9l%C3%A8ne@example.com' },
  { contact: 'he\u0301le\u0300ne@example.com', href: 'mailto:he%CC%81le%CC%80ne@example.com' },
  { contact: 'it@hilfe.bücher.example', href: 'mailto:it@hilfe.b%C3%BCcher.example' },
  { contact: "'r&d@example.com'", href: 'mailto:r%26d@example.com' },
  { contact: '担当はit@example.comまで', href: 'mailto:it@example.com' },
  { contact: '#it-help', href: undefined },
  { contact: 'javascript:alert(1)', href: undefined },
  { contact: null, href: undefined },
])('the contact $contact links to $href', ({ contact, href }) => {
  expect(findContactLink(`Please contact ${contact} today.`, contact)?.href).toBe(href)
})

it('keeps the rest of the sentence', () => {
  expect(findContactLink('Ask help@example.com.', 'help@example.com')).toMatchObject({
    before: 'Ask ',
    label: 'help@example.com',
    after: '.',
  })
})

it('finds no link in a sentence that does not mention the contact', () => {
  expect(findContactLink('Try again.', 'help@example.com')).toBeNull()
})
