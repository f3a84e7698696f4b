// A fork's own refusals, and what becomes of its errors.
import { afterAll, describe, expect, it } from 'vitest'
import { createEmptyDatabase } from '../support/database'
import { kim, lee, startLab, sue } from '../support/lab'
import { scratchFolder } from '../support/servers'
import { person } from '../support/tokens'

const folder = scratchFolder()
const app = await startLab({ DATABASE_URL: await createEmptyDatabase(folder), LAB_REPORT_ERRORS: '1' })
afterAll(() => app.stop().then(folder.remove))

async function denialsOf(target) {
  const query = new URLSearchParams({ action: 'access.denied', target })
  return (await app.request(`/api/admin/audit?${query}`, { as: kim })).json.events
}

describe.each([
  ['a page', '/lab/invoices'],
  ['a handler', '/api/lab/invoices'],
])('in %s', (_, path) => {
  it.each([
    ['other', 403, 'may see this invoice.'],
    ['sealed', 403, 'This invoice is sealed.'],
    ['gone', 404, 'This invoice was deleted.'],
  ])(
    'the invoice "%s" is refused with %d and its message, and is logged once',
    async (id, status, message) => {
      const answer = await app.request(`${path}/${id}`, { as: sue })
      expect(answer).toMatchObject({ status, body: expect.stringContaining(message) })
      expect(answer.body).not.toMatch(/PAGE-invoice|<owner>.*<\/html>/s)

      const [, reference] = /reference\W+(\w{8})/.exec(answer.body)
      await expect
        .poll(() => app.logs().filter((line) => line.reference === reference))
        .toMatchObject([{ path: `${path}/${id}`, httpRequest: { status } }])
    },
  )
})

it('a refusal that a page catches from database() is not logged', async () => {
  expect((await app.request('/lab/invoices/caught', { as: sue })).status).toBe(200)
  await app.request('/lab/invoices/gone-later', { as: sue })
  await app.printed(/invoices\/gone-later/)
  expect(app.logs().filter(({ path }) => path === '/lab/invoices/caught')).toEqual([])
})

describe('forbid()', () => {
  it('records one event for each target, with the reference of the first refusal', async () => {
    const { json } = await app.request('/api/lab/invoices/other1', { as: sue })
    for (const id of ['other1', 'other2']) await app.page(`/lab/invoices/${id}`, sue)
    await expect
      .poll(() => denialsOf('invoice other1'))
      .toMatchObject([{ actor: sue.email, detail: { cause: json.detail, reference: json.reference } }])
    await expect.poll(() => denialsOf('invoice other2')).toHaveLength(1)
    await app.printed(/"code":"forbidden".*"path":"\/lab\/invoices\/other2"/)
  })

  it('records the path if it is given no target', async () => {
    await app.page('/lab/invoices/untargeted?secret=1', sue)
    await expect.poll(() => denialsOf('/lab/invoices/untargeted')).toHaveLength(1)
  })

  it('keeps its event when it rolls back a transaction', async () => {
    expect((await app.request('/api/lab/invoices/locked', { as: sue })).code).toBe('forbidden')
    await expect.poll(() => denialsOf('invoice locked')).toHaveLength(1)
  })
})

describe('a framework that catches a failed role check', () => {
  it('answers 403 instead of its 500 inside route()', async () => {
    expect(await app.request('/api/lab/framework', { as: lee })).toMatchObject({
      status: 403,
      json: { code: 'forbidden', role: 'admin' },
    })
    expect((await app.request('/api/lab/framework', { as: kim })).body).toBe('Done')
  })

  it('gets a Refusal outside route() too, and the event names the path', async () => {
    const as = person('noa')
    expect((await app.request('/api/lab/framework', { as, method: 'POST' })).status).toBe(403)
    await expect
      .poll(() => denialsOf('/api/lab/framework'))
      .toContainEqual(expect.objectContaining({ actor: as.email }))
  })
})

it('onRequestError gets the errors of pages and handlers, without refusals or credentials', async () => {
  const headers = {
    cookie: 'GCP_IAAP_AUTH_TOKEN=SECRET',
    authorization: 'Bearer SECRET',
    'user-agent': 'test',
  }
  for (const path of ['/lab/invoices/paid', '/lab/invoices/broken', '/api/lab/invoices/broken']) {
    await app.request(path, { as: sue, headers })
  }
  const reports = () => app.logs().filter(({ reported }) => reported)
  const reported = 'The invoice is broken.'
  await expect.poll(reports).toMatchObject([
    {
      reported,
      routeType: 'render',
      request: { path: '/lab/invoices/broken', headers: { 'user-agent': 'test' } },
    },
    { reported, routeType: 'route' },
  ])
  expect(JSON.stringify(reports())).not.toMatch(/SECRET|eyJ/)
})
