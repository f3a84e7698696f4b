import { expect, it, onTestFinished } from 'vitest'
import { readOrders } from '@/app/refunds/read-orders'
import { startCompanyApp } from '@/test/support/company-app'
import { person } from '@/test/support/tokens'

it('lets only support import', async () => {
  const app = await startCompanyApp()
  onTestFinished(() => app.stop())
  const { status, json } = await app.request('/refunds/import', { as: person('lee') })
  expect([status, json.role]).toEqual([403, 'support'])
  expect((await app.request('/refunds/import', { as: person('sue') })).status).toBe(200)
})

it.each([
  Buffer.from('order,customer,total\nA-1,Zoë,12.5\n'),
  Buffer.from('\uFEFFTotal;Order;Customer\r\n\r\n12,50; A-1 ;"Zoë"\r\n;;\r\n'),
  Buffer.from('\uFEFForder\tcustomer\ttotal\r\nA-1\tZoë\t12.50', 'utf16le'),
])('reads a file as spreadsheets save it (%#)', (bytes) => {
  expect(readOrders(bytes)).toEqual([{ id: 'A-1', customer: 'Zoë', totalCents: 1250 }])
})

it.each([
  ['A-1,a,"1,234"', /Line 2: give the total/],
  ['A-1,a,1\nA-1,b,2', /Line 3: .*twice/],
  ['A-1,a', /line 2/],
  ['A-1,Zoë,1', /UTF-8/],
])('refuses %j', (rows, problem) => {
  expect(() => readOrders(Buffer.from(`order,customer,total\n${rows}`, 'latin1'))).toThrow(problem)
})
