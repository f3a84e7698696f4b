import { createHash, randomBytes } from 'node:crypto'
import { afterAll, expect, it } from 'vitest'
import { kim, lee, startLab, sue } from '../support/lab'

const app = await startLab()
afterAll(() => app.stop())
const PATH = '/api/lab/upload/a.csv'
const file = randomBytes(32_000_000)
const hashOf = (bytes) => createHash('sha256').update(bytes).digest('hex')

it.each([{}, { 'transfer-encoding': 'chunked' }])(
  'takes 32 MB whole and no more, with %o',
  async (headers) => {
    expect((await app.request(PATH, { as: sue, body: file, headers })).body).toBe(hashOf(file))
    const { outgoing, answer } = app.open(PATH, {
      as: sue,
      method: 'POST',
      headers: { connection: 'keep-alive', ...headers },
    })
    outgoing.end(Buffer.concat([file, Buffer.from('x')]))
    expect((await answer).json).toMatchObject({
      status: 413,
      limit: 32_000_000,
      detail: expect.stringContaining('32 MB'),
    })
    outgoing.destroy()
  },
)

it('holds 64 KiB on every other path', async () => {
  expect((await app.request('/api/lab', { as: sue, body: file.subarray(0, 65_537) })).json).toMatchObject({
    status: 413,
    limit: 65_536,
  })
})

it.each([
  ['missing_token', undefined, { 'content-length': '1000000' }, 10],
  ['missing_token', undefined, { 'transfer-encoding': 'chunked' }, 70_000],
  ['wrong_audience', { ...sue, aud: 'other' }, { 'content-length': '1000000' }, 10],
])('answers %s without waiting for the upload (%#)', async (code, as, headers, bytes) => {
  const { outgoing, answer } = app.open(PATH, { as, method: 'POST', headers })
  outgoing.write(file.subarray(0, bytes))
  expect((await answer).code).toBe(code)
  outgoing.destroy()
})

it('serves many at once in turn, after others were broken off', async () => {
  for (const as of [sue, kim, lee]) {
    const { outgoing, answer } = app.open(PATH, {
      as,
      method: 'POST',
      headers: { 'content-length': '32000000' },
    })
    outgoing.write(file.subarray(0, 100_000), () => outgoing.destroy())
    await answer.catch(() => {})
  }
  const answers = await Promise.all(
    [sue, kim, sue, kim, sue, kim].map((as) => app.request(PATH, { as, body: file })),
  )
  expect(answers.map(({ body }) => body)).toEqual(Array(6).fill(hashOf(file)))
})
