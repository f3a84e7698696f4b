import { expect, it, vi } from 'vitest'
import { createRequestErrorHandler } from '@/lib/server/runtime/request-errors'
import { createKey } from '../../../support/tokens'

const error = new Error('Broken.')

it('gives the company’s hook no token, wherever in the request it is', async () => {
  const token = createKey().sign()
  const hook = vi.fn()
  const headers = {
    'x-goog-iap-jwt-assertion': token,
    'x-serverless-authorization': 'Bearer a',
    'proxy-authorization': 'Bearer b',
    cookie: 'c=d',
    referer: `/?t=${token}`,
  }
  await createRequestErrorHandler({ recordError() {} }, hook)(
    error,
    { method: 'GET', path: `/a?t=${token}`, headers },
    {},
  )
  expect(hook.mock.calls).toEqual([
    [error, { method: 'GET', path: '/a?t=[token]', headers: { referer: '/?t=[token]' } }, {}],
  ])
})

it('logs the error first, and then a failure of the hook', async () => {
  const recordError = vi.fn()
  const failure = new Error('The service is down.')
  const handle = createRequestErrorHandler({ recordError }, () => Promise.reject(failure))
  await handle(error, { method: 'GET', path: '/', headers: {} }, {})
  expect(recordError.mock.calls.map(([logged]) => logged)).toEqual([error, failure])
})
