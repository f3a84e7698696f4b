import { expect, it } from 'vitest'
import { readList } from '@/lib/server/list'

const read = (params) => readList(params, { sort: ['name', 'created'] })
const DEFAULTS = { search: '', sort: 'name', isDescending: false, offset: 0, limit: 50 }

it('reads the search, the order and the page', () => {
  expect(read({ q: ' Zoë ', sort: ['created', 'name'], order: 'desc', page: '3' })).toEqual({
    search: 'Zoë',
    sort: 'created',
    isDescending: true,
    offset: 100,
    limit: 50,
  })
})

it.each([
  {},
  { sort: 'name; drop table customers' },
  { sort: 'constructor' },
  { order: 'sideways' },
  { q: '\0' },
  { q: [] },
  ...['0', '-1', '1.5', '1e3', 'two', '', '99999999'].map((page) => ({ page })),
])('gives the defaults for %j', (params) => expect(read(params)).toEqual(DEFAULTS))

it('cuts a long search between characters', () => {
  expect(read({ q: `${'a'.repeat(199)}😀` }).search).toBe('a'.repeat(199))
})
