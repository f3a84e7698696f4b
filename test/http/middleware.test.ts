import { once } from 'node:events'
import { connect } from 'node:net'
import { text } from 'node:stream/consumers'
import { afterAll, describe, expect, it } from 'vitest'
import { accountTagOf } from '@/lib/server/http/account-check'
import { ACCOUNT_HEADER } from '@/lib/server/http/account-header'
import { startApp } from '../support/app'
import { AUDIENCE, createKey, person } from '../support/tokens'

const app = await startApp({
  IAP_ADMINS: 'kim@example.com',
  IAP_HEALTH_PATHS: '/_ah/start',
  GOOGLE_CLOUD_PROJECT: 'demo',
})
afterAll(() => app.stop())
const kim = person('kim')
const asset = /\/_next\/static\/[^"]+\.js/.exec((await app.page('/access/me', kim)).body)[0]
const logLinesFor = async ({ json }) => {
  await app.printed(new RegExp(`${json.reference}.*\\n`))
  return app.logs().filter(({ reference }) => reference === json.reference)
}

describe('without a token', () => {
  it.each([
    ...[
      '/',
      '/audience',
      '/admin',
      '/admin/',
      '/admin.rsc',
      '/admin?_rsc=1',
      '/api/me',
      '/api/admin/status',
      '/nowhere',
    ],
    ...['/favicon.ico', '/_next/image?url=/&w=64&q=75', '/_next/data/x/admin.json', '/_not-found', '/%ff'],
    ...[
      '/healthz/',
      '/healthz/x',
      '/healthzz',
      '/HEALTHZ',
      '/healthz/../admin',
      '//healthz',
      '//admin',
      '/a\\b',
      '/_ah/stop',
    ],
    ...['*', 'http://app.example.com/admin'],
    asset,
  ])('%s is refused', async (path) => {
    expect(await app.request(path)).toMatchObject({ status: 401, code: 'missing_token' })
  })

  it.each(['HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'TRACE', 'PROPFIND'])(
    '%s is refused',
    async (method) => {
      expect((await app.request('/admin', { method })).status).toBe(401)
    },
  )

  it.each([
    { rsc: '1' },
    { rsc: '1', 'next-router-prefetch': '1' },
    { rsc: '1', 'next-router-prefetch': '1', 'next-router-segment-prefetch': '/_tree' },
    { purpose: 'prefetch', 'x-middleware-prefetch': '1' },
    { 'x-middleware-subrequest': 'middleware:middleware:middleware:middleware:middleware' },
    { connection: 'upgrade', upgrade: 'websocket' },
    {
      'x-goog-authenticated-user-email': 'accounts.google.com:kim@example.com',
      'x-goog-authenticated-user-id': kim.sub,
    },
  ])('a request with the headers %j is refused', async (headers) => {
    expect(await app.request('/admin', { headers })).toMatchObject({ status: 401, code: 'missing_token' })
  })

  it.each(['/healthz', '/healthz?probe=1', '/_ah/start'])(
    '%s is healthy for GET and HEAD only',
    async (path) => {
      expect(await app.request(path)).toMatchObject({ status: 200, body: 'ok' })
      expect((await app.request(path, { method: 'HEAD' })).status).toBe(200)
      expect((await app.request(path, { method: 'POST' })).status).toBe(401)
    },
  )

  it.each(['/healthz.rsc', '/_next/data/x/healthz.json'])('%s renders no page', async (path) => {
    const { body, code } = await app.request(path)
    expect(code ?? body).toMatch(/^(ok|missing_token)$/)
  })
})

describe('with a token', () => {
  it('/api/me returns the identity, and no response repeats the token', async () => {
    const token = app.key.sign(kim)
    const { json, body } = await app.request('/api/me', { token })
    expect(json).toEqual({
      identity: expect.objectContaining({ source: 'google', email: 'kim@example.com' }),
      roles: ['admin', 'auditor', 'viewer'],
      claims: JSON.parse(Buffer.from(token.split('.')[1], 'base64url')),
      expiresAt: new Date(json.claims.exp * 1000).toISOString(),
      now: expect.stringMatching(/^\d{4}-.*Z$/),
    })
    expect(body + (await app.request('/', { token })).body).not.toContain(token.split('.')[2])
  })

  it('unsigned headers give nothing but a warning', async () => {
    const headers = { 'x-goog-authenticated-user-email': 'accounts.google.com:kim@example.com' }
    expect((await app.request('/admin', { as: person('lee'), headers })).status).toBe(403)
    expect((await app.request('/access/me', { as: person('lee'), headers })).body).toContain(
      'unsigned headers disagree',
    )
    expect((await app.request('/access/me', { as: kim, headers })).body).not.toContain(
      'unsigned headers disagree',
    )
  })

  it('concurrent requests never get each other’s identity', async () => {
    const names = Array.from({ length: 30 }, (_, i) => `p${i}`)
    const answers = await Promise.all(
      names.map((name, i) => app.request(i % 2 ? '/access/me' : '/api/me', { as: person(name) })),
    )
    expect(answers.map(({ body }) => [...new Set(body.match(/p\d+(?=@example)/g))].join())).toEqual(names)
  })

  it.each([
    ['/nowhere', 404, 'not_found'],
    ['/api/nowhere', 404, 'not_found'],
    ['/%ff', 400, 'invalid_request'],
  ])('%s gets %i', async (path, status, code) => {
    expect(await app.request(path, { as: kim })).toMatchObject({ status, code })
  })
})

describe('a refusal', () => {
  const other = AUDIENCE.replace('europe-west1', 'us-east1')

  it('is problem JSON and one log line, and only the log has the expected audience', async () => {
    const token = app.key.sign({ ...kim, aud: other })
    const trace = 'a'.repeat(32)
    const answer = await app.request('/admin?secret=1', {
      token,
      headers: { 'x-cloud-trace-context': `${trace}/1;o=1` },
    })
    expect(answer.headers['content-type']).toBe('application/problem+json')
    expect(answer.json).toMatchObject({
      status: 401,
      code: 'wrong_audience',
      tokenAudience: other,
      warning: expect.stringContaining('somebody else'),
    })
    expect(answer.body).not.toContain('europe-west1')
    expect(await logLinesFor(answer)).toMatchObject([
      {
        severity: 'WARNING',
        code: 'wrong_audience',
        expected: [AUDIENCE],
        actual: other,
        differs: 'region',
        httpRequest: { requestMethod: 'GET', requestUrl: '/admin', status: 401 },
        'logging.googleapis.com/trace': `projects/demo/traces/${trace}`,
      },
    ])
    expect(app.stdout).not.toContain(token.split('.')[2])
  })

  it('joins the trace that traceparent names', async () => {
    const headers = {
      traceparent: `00-${'b'.repeat(32)}-${'c'.repeat(16)}-01`,
      'x-cloud-trace-context': 'a'.repeat(32),
    }
    const [line] = await logLinesFor(await app.request('/', { headers, as: { ...kim, aud: other } }))
    expect(line['logging.googleapis.com/trace']).toBe(`projects/demo/traces/${'b'.repeat(32)}`)
  })

  it('is a page that needs no asset, and escapes the token’s claims', async () => {
    const { status, body } = await app.page('/access/me', { ...kim, aud: '<script>x</script>' })
    expect(status).toBe(401)
    expect(body).toContain('&#60;script&#62;x')
    expect(body).not.toMatch(/<script|src=|stylesheet/)
  })

  it('shows and logs no claim of a token with a bad signature', async () => {
    const answer = await app.request('/', {
      token: createKey(app.key.kid).sign(person('intruder', { aud: 'intruder' })),
    })
    expect(answer.code).toBe('bad_signature')
    expect(answer.body + JSON.stringify(await logLinesFor(answer))).not.toContain('intruder')
  })

  it('is counted on the status page', async () => {
    await app.request('/', { as: { ...kim, iss: 'x' } })
    const { json } = await app.request('/api/admin/status', { as: kim })
    expect(json.refusals).toContainEqual(expect.objectContaining({ code: 'wrong_issuer', count: 1 }))
    expect(json).toMatchObject({
      audiences: { accepted: [AUDIENCE], source: 'IAP_AUDIENCE' },
      keys: { isGoogle: false, keys: [{ id: app.key.kid }] },
    })
  })
})

describe('security headers', () => {
  it.each([
    ['a health check', '/healthz', undefined],
    ['a refusal for a missing token', '/', undefined],
    ['a page', '/access/me', kim],
    ['an API response', '/api/me', kim],
    ['a page’s refusal for a missing role', '/admin', person('lee')],
    ['an API’s refusal for a missing role', '/api/admin/status', person('lee')],
    ['a missing asset', '/_next/static/missing.js', kim],
  ])('are on %s', async (_, path, as) => {
    const { headers } = await app.page(path, as)
    expect(headers).toMatchObject({
      'cache-control': 'private, no-store',
      'x-frame-options': 'DENY',
      'x-content-type-options': 'nosniff',
    })
    expect(headers['content-security-policy']).toMatch(
      /frame-ancestors 'none'; script-src 'nonce-[\w-]+' 'strict-dynamic'$/,
    )
    expect(headers['content-security-policy'].replace(/style-src[^;]*/g, '')).not.toContain('unsafe')
    expect(headers).not.toHaveProperty('x-powered-by')
    expect(Object.keys(headers).join()).not.toContain('x-middleware-request')
  })

  it('let hashed assets be cached', async () => {
    const { headers } = await app.request(asset, { as: kim })
    expect(headers).toMatchObject({
      'cache-control': expect.stringContaining('immutable'),
      'x-content-type-options': 'nosniff',
    })
  })

  it('give every script a nonce that is new, and never the client’s', async () => {
    const headers = { 'content-security-policy': "script-src 'nonce-chosen'" }
    const nonces = new Set()
    for (const path of ['/access/me', '/admin']) {
      const answer = await app.request(path, { as: kim, headers })
      const nonce = /nonce-([\w-]+)/.exec(answer.headers['content-security-policy'])[1]
      expect(answer.body.match(/<script[^>]*>/g).filter((tag) => !tag.includes(`nonce="${nonce}"`))).toEqual(
        [],
      )
      nonces.add(nonce)
    }
    expect(nonces.size).toBe(2)
  })
})

describe('a state-changing request', () => {
  const body = { identity: {} }
  it.each([
    [200, {}],
    [200, { 'sec-fetch-site': 'same-origin' }],
    [200, { origin: 'https://app.example.com', host: 'app.example.com' }],
    [403, { 'sec-fetch-site': 'same-site' }],
    [403, { 'sec-fetch-site': 'cross-site', origin: app.url }],
    [403, { origin: 'null' }],
    [403, { origin: 'http://127.0.0.1:1' }],
    [403, { origin: 'https://other.example', 'x-forwarded-host': 'other.example' }],
  ])('gets %i with the headers %j', async (status, headers) => {
    const answer = await app.request('/api/admin/explain', { as: kim, body, headers })
    expect(answer).toMatchObject({ status, code: status === 403 ? 'cross_origin' : undefined })
  })
})

describe('with its size limits, the app', () => {
  const bodyOf = (bytes) => '{"identity":{}}'.padEnd(bytes)

  it('serves a 10 KiB token beside 8 KiB of cookies', async () => {
    const token = app.key.sign({ ...kim, pad: 'x'.repeat(7500) })
    expect(token.length).toBeGreaterThan(10_240)
    expect(
      (await app.request('/access/me', { token, headers: { cookie: `a=${'x'.repeat(8192)}` } })).status,
    ).toBe(200)
  })

  it('refuses a token over 16 KiB', async () => {
    expect((await app.request('/', { as: { ...kim, pad: 'x'.repeat(20_000) } })).code).toBe('malformed_token')
  })

  it.each([
    ['a body with a length', {}],
    ['a chunked body', { 'transfer-encoding': 'chunked' }],
  ])('accepts %s of 64 KiB and no more', async (_, headers) => {
    const send = (bytes) => app.request('/api/admin/explain', { as: kim, body: bodyOf(bytes), headers })
    expect((await send(65_536)).status).toBe(200)
    expect(await send(65_537)).toMatchObject({
      status: 413,
      json: { code: 'too_large', detail: expect.stringContaining('64 KiB') },
    })
  })

  it.each([
    ['too_large', { 'content-length': '50000000' }, kim, 10],
    ['too_large', { 'transfer-encoding': 'chunked' }, kim, 70_000],
    ['missing_token', { 'transfer-encoding': 'chunked' }, undefined, 70_000],
  ])('answers %s to a body that never ends, with the headers %j', async (code, headers, as, bytes) => {
    const { outgoing, answer } = app.open('/nowhere', { as, method: 'POST', headers })
    outgoing.write(bodyOf(bytes))
    expect((await answer).code).toBe(code)
    outgoing.destroy()
  })

  it('prints nothing for a body that is broken off', async () => {
    const headers = { 'content-length': '100', expect: '100-continue' }
    const { outgoing, answer } = app.open('/', { method: 'POST', headers })
    await once(outgoing, 'continue')
    outgoing.write('x', () => outgoing.destroy())
    await expect(answer).rejects.toThrow()
    await app.page('/access/me', kim)
    expect(app.stderr).toBe('')
  })

  it('serves the connection’s next request after a body that is too large', async () => {
    const socket = connect(app.port, '127.0.0.1')
    await once(socket, 'connect')
    const chunk = `${(200_000).toString(16)}\r\n${'x'.repeat(200_000)}\r\n0\r\n\r\n`
    socket.write(
      `POST / HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\n${chunk}GET /healthz HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n`,
    )
    expect((await text(socket)).match(/HTTP\/1.1 \d+/g)).toEqual(['HTTP/1.1 401', 'HTTP/1.1 200'])
  })
})

it('the app has printed nothing to stderr during these tests', () => {
  expect(app.stderr).toBe('')
})

describe('a request from a page that was rendered for an account', () => {
  const fromPageOf = (claims) => ({ [ACCOUNT_HEADER]: accountTagOf({ subject: claims.sub }) })

  it('passes for that account', async () => {
    expect((await app.request('/api/me', { as: kim, headers: fromPageOf(kim) })).status).toBe(200)
  })

  it('is refused for another account, and does not become the page’s account', async () => {
    const response = await app.request('/api/admin/status', { as: person('sam'), headers: fromPageOf(kim) })
    expect(response).toMatchObject({ status: 409, code: 'account_changed' })
    expect(response.json.detail).toContain('sam@example.com')
  })

  it('still needs a token', async () => {
    expect((await app.request('/api/me', { headers: fromPageOf(kim) })).code).toBe('missing_token')
  })
})
