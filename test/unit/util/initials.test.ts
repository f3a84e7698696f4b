import { expect, it } from 'vitest'
import { initialsOf } from '@/lib/util/initials'

it.each([
  { name: 'Inês Maria Costa', initials: 'IC' },
  { name: 'kim@example.com', initials: 'K' },
  { name: "ana.o'neil@example.com", initials: 'AO' },
  { name: '𠮷田', initials: '𠮷' },
  {
    name: 'principal://iam.googleapis.com/locations/global/workforcePools/staff/subject/noor',
    initials: 'N',
  },
  { name: 'accounts.google.com:123', initials: '?' },
])('the initials of $name are $initials', ({ name, initials }) => {
  expect(initialsOf(name)).toBe(initials)
})
