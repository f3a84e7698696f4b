import { parse } from 'csv-parse/sync'
import { invalidRequest } from '@/lib/refusal'
import { centsOf } from './money'
import type { Order } from './tables'

const COLUMNS = ['order', 'customer', 'total']

const ORDER_ID = /^[A-Za-z]*-?\d[\w-]{0,40}$/

function fail(problem: string): never {
  throw invalidRequest({ file: problem })
}

/** Every order in a CSV file, or a refusal that names the first line at fault. */
export function readOrders(bytes: Uint8Array): Omit<Order, 'refundedCents'>[] {
  const text = new TextDecoder(
    bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8',
  ).decode(bytes)
  if (/[\0\uFFFD]/.test(text)) fail('Save it as CSV in UTF-8.')
  const [header, ...rows] = rowsOf(text)
  const places = COLUMNS.map((name) => header?.record.findIndex((cell) => cell.toLowerCase() === name) ?? -1)
  if (places.includes(-1)) fail(`The first line must name the columns ${COLUMNS.join(', ')}.`)

  const seen = new Set<string>()
  return rows.map(({ record, info: { lines } }) => {
    const [id = '', customer = '', total = ''] = places.map((place) => record[place])
    const totalCents = centsOf(total)
    if (!ORDER_ID.test(id)) fail(`Line ${lines}: give an order number, such as A-1001.`)
    if (seen.has(id)) fail(`Line ${lines}: the order ${id} is in the file twice.`)
    if (customer === '' || customer.length > 200) {
      fail(`Line ${lines}: name the customer, in at most 200 characters.`)
    }
    if (!totalCents) fail(`Line ${lines}: give the total as a number, such as 1234.50.`)
    seen.add(id)
    return { id, customer, totalCents }
  })
}

interface Row {
  record: string[]
  info: { lines: number }
}

function rowsOf(text: string): Row[] {
  const delimiter = /[,;\t]/.exec(text)?.[0]
  try {
    const options = {
      delimiter,
      info: true,
      trim: true,
      skip_empty_lines: true,
      skip_records_with_empty_values: true,
    }
    return parse(text.replace(/\r\n?/g, '\n'), options) as unknown as Row[]
  } catch (error) {
    fail((error as Error).message)
  }
}
