import { expect, it } from 'vitest'
import { parsePersonName } from '@/lib/iap/person-name'

const POOL = 'iam.googleapis.com/locations/global/workforcePools/staff'

it.each([
  ' Lea@Example.com ',
  'lea@example.com;',
  'lea@example.com, ',
  'user:lea@example.com',
  'serviceAccount:lea@example.com',
  'mailto:lea@example.com',
  'accounts.google.com:lea@example.com',
  '<lea@example.com>',
  'Lea Ash <lea@example.com>',
  '"Ash, Lea" <mailto:lea@example.com>;',
])('reads %j as an email', (text) => {
  expect(parsePersonName(text)).toEqual({ email: 'lea@example.com' })
})

it.each([
  'accounts.google.com:1234',
  'sts.google.com:AAFTZt-Aa_1',
  'securetoken.google.com/demo/tenant:Uid1',
  'securetoken.google.com/demo:lea@example.com',
  `principal://${POOL}/subject/Lea@example.com`,
])('reads %j as an account ID, and keeps its case', (subject) => {
  expect(parsePersonName(` ${subject}\n`)).toEqual({ subject })
})

it.each([
  ['', 'Enter an email'],
  ['lea', 'Enter an email'],
  ['accounts.google.com:', 'whole account ID'],
  ['accounts.google.com:*', 'whole account ID'],
  ['accounts.google.com:1\0', 'whole account ID'],
  [`accounts.google.com:${'1'.repeat(500)}`, 'whole account ID'],
  ['1234', 'Write accounts.google.com:1234'],
  ['deleted:serviceAccount:job@example.com?uid=1', 'deleted account'],
  ['group:staff@example.com', 'many people'],
  ['domain:example.com', 'many people'],
  [`principalSet://${POOL}/*`, 'many people'],
  ['principal://lea', 'Write principal://'],
  ['lea@example.com, kim@example.com', 'not one email'],
  ['Lea <lea@example.com>, Kim <kim@example.com>', 'not one email'],
  ['kim@example.com <lea@example.com>', 'not one email'],
  ['email:lea@example.com', 'not one email'],
  ['accounts.google.com:1234;', 'not one email'],
])('refuses %j with the cause', (text, cause) => {
  expect(parsePersonName(text)).toEqual({ error: expect.stringContaining(cause) })
})
