import { describe, expect, it, onTestFinished } from 'vitest'
import { postToWebhook } from '@/lib/server/notifications/webhook'
import { startChat, throttledBy } from '../../../support/chat'

async function setUp(service) {
  const chat = await startChat(service)
  onTestFinished(chat.close)
  return { chat, post: (text = 'Hello') => postToWebhook(chat.url, text, fetch) }
}

describe.for([
  ['Google Chat', 'chat'],
  ['Slack', 'slack'],
])('a post to %s', ([, service]) => {
  it('delivers the text', async () => {
    const { chat, post } = await setUp(service)
    expect(await post('Zoë 李')).toEqual({ failure: null })
    expect(chat.messages).toEqual(['Zoë 李'])
  })

  it('reports a 429 as throttling, with any pause that the service asks for', async () => {
    const { chat, post } = await setUp(service)
    chat.fault = throttledBy(service)
    expect(await post()).toEqual({
      failure: expect.stringContaining('429'),
      kind: 'throttled',
      retryAfterMs: service === 'slack' ? 2000 : 0,
    })
  })

  it('reports a server error without the secret URL that the answer repeats', async () => {
    const { chat, post } = await setUp(service)
    chat.fault = [500, `No such hook: ${chat.url}`]
    expect(await post()).toEqual({ failure: 'The webhook answered 500 (No such hook: …).', retryAfterMs: 0 })
  })
})

it('a message that Google Chat refuses has Google’s reason, and may be tried again', async () => {
  const { chat, post } = await setUp('chat')
  chat.refuses = /Hello/
  expect(await post()).toEqual({
    failure: expect.stringContaining('400 (INVALID_ARGUMENT: Bad text.)'),
    kind: 'refused',
  })
})

it('a message that Slack finds invalid has Slack’s reason, and is final', async () => {
  const { chat, post } = await setUp('slack')
  chat.refuses = /Hello/
  expect(await post()).toEqual({
    failure: expect.stringContaining('400 (invalid_payload).'),
    kind: 'final',
  })
})

it('a message that a Slack admin has prohibited may be tried again', async () => {
  const { chat, post } = await setUp('slack')
  chat.fault = [403, 'action_prohibited']
  expect(await post()).toEqual({ failure: expect.stringContaining('action_prohibited'), kind: 'refused' })
})

it('a connection that is reset gives a failure, and no exception', async () => {
  const { chat, post } = await setUp('chat')
  chat.fault = 'reset'
  expect(await post()).toEqual({ failure: expect.stringContaining('cannot be reached') })
})
