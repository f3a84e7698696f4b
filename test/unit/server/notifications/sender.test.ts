import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest'
import { createNotificationSender } from '@/lib/server/notifications/sender'
import { createOutbox, queueMessages } from '@/lib/store/notification-outbox'
import { DEFAULT_DATABASE_KIND } from '../../../support/database'
import { openDatabase } from '../../../support/store'

const DELIVERED = { failure: null }
const LATE_NOTE = /\nThis happened at .*/g

describe('with a fake clock', () => {
  const MESSAGE = { messageIds: [1], text: 'Hello' }

  function setUp(claim, post = vi.fn(() => new Promise(() => {}))) {
    vi.useFakeTimers()
    onTestFinished(() => vi.useRealTimers())
    const outbox = { claim: vi.fn(async () => ({ obsolete: [], status: {}, ...claim })) }
    return { outbox, post, sender: createNotificationSender({ outbox, post, now: Date.now }) }
  }

  /** Returns whether the promise resolves within that time. */
  async function resolvesWithin(ms, promise) {
    let isResolved = false
    void promise.then(() => (isResolved = true))
    await vi.advanceTimersByTimeAsync(ms)
    return isResolved
  }

  it.each(['sendAndWait', 'sendUnlessPaused'])(
    '%s waits for a webhook that hangs, but for under 3 s',
    async (method) => {
      const { sender, post } = setUp({ post: MESSAGE, waitMs: 0 })
      const sending = sender[method]()
      expect(await resolvesWithin(2400, sending)).toBe(false)
      expect(await resolvesWithin(500, sending)).toBe(true)
      expect(post).toHaveBeenCalledOnce()
    },
  )

  it('sendUnlessPaused does not wait for the pause after an earlier post, and sendAndWait does', async () => {
    const { sender } = setUp({ post: null, waitMs: 900 })
    expect(await resolvesWithin(0, sender.sendUnlessPaused())).toBe(true)
    expect(await resolvesWithin(800, sender.sendAndWait())).toBe(false)
  })

  it.each([
    ['a message waits for a pause', 900, 900],
    ['no message waits', null, 10_000],
  ])('a request gets a round to wait for once it is due, if %s', async (_, waitMs, dueAfterMs) => {
    const { sender } = setUp({ post: null, waitMs })
    await sender.sendUnlessPaused()
    vi.setSystemTime(Date.now() + dueAfterMs - 1)
    expect(sender.retryIfDue()).toBeNull()
    vi.setSystemTime(Date.now() + 1)
    expect(sender.retryIfDue()).toBeInstanceOf(Promise)
    expect(sender.retryIfDue(), 'only one request waits').toBeNull()
  })
})

describe('with the real outbox, the sender', () => {
  let opened
  beforeAll(async () => {
    opened = await openDatabase(DEFAULT_DATABASE_KIND)
  })
  beforeEach(() => opened.execute('truncate iap_admin_notices'))
  afterAll(() => opened.close())

  /**
   * Queues the texts, and sends until nothing is due. The outbox keeps time by the database's clock, so each
   * pause that the sender asks for is recorded and then skipped.
   */
  async function send(texts, answer = () => DELIVERED) {
    await queue(texts.map((text) => ({ text, isUrgent: false })))
    const outbox = createOutbox(opened.database, () => new Date())
    const [posts, fullPosts, pauses, drops] = [[], [], [], []]
    const sender = createNotificationSender({
      outbox: {
        claim: outbox.claim,
        settle(post, result, pauseMs) {
          pauses.push(pauseMs)
          return outbox.settle(post, result, -1)
        },
      },
      async post(text) {
        const textWithoutTimes = text.replaceAll(LATE_NOTE, '')
        posts.push(textWithoutTimes)
        fullPosts.push(text)
        return answer(textWithoutTimes)
      },
      now: Date.now,
      onFailure() {},
      onDrop: (text, reason) => drops.push({ text: text.replace(LATE_NOTE, ''), reason }),
    })
    await sender.sendAndWait(Infinity)
    return { posts, fullPosts, pauses, drops, status: sender.status() }
  }

  const queue = (messages) => opened.database.run('write', (db) => queueMessages(db, messages))

  it('joins the waiting messages in order, urgent ones first, and pauses for over a second', async () => {
    await queue([
      { text: 'first', isUrgent: false },
      { text: 'urgent', isUrgent: true },
    ])
    expect(await send(['second'])).toMatchObject({
      posts: ['urgent\n\nfirst\n\nsecond'],
      pauses: [1050],
      status: { waiting: 0, failure: null },
    })
  })

  it('puts at most 4,000 characters in a post, and each message whole in one post', async () => {
    const texts = Array.from({ length: 25 }, (_, index) => `${index} `.padEnd(398, '李'))
    const { posts } = await send(texts)
    expect(posts.map(({ length }) => length)).toEqual([3998, 3998, 1998])
    expect(posts.join('\n\n')).toBe(texts.join('\n\n'))
  })

  it('sends a message of any age, unless it asks about a request that is no longer pending', async () => {
    const { rows } = await opened.execute(`
      insert into iap_admin_requests (role, reason, minutes, subject, requested_by, identity, involved, decisions, status, created_at)
      select 'auditor', reason, 60, 's', 's', '{}', '{}', '[]', status, now() - hours * interval '1 hour'
      from (values ('pending', 'pending', 1), ('expired', 'pending', 60), ('approved', 'approved', 1)) _ (reason, status, hours)
      returning id, reason`)
    await queue([
      { text: 'granted', isUrgent: false },
      ...rows.map(({ id, reason }) => ({ text: reason, isUrgent: false, pendingRequestId: id })),
    ])
    await opened.execute("update iap_admin_notices set created_at = now() - interval '60 hours'")
    const reason = 'The notification is a day old, and its request is no longer pending.'
    expect(await send([])).toMatchObject({
      posts: ['granted\n\npending'],
      drops: [
        { text: 'expired', reason },
        { text: 'approved', reason },
      ],
    })
  })

  it('keeps a message through failures, and doubles the pause up to 30 s', async () => {
    const results = Array(7).fill({ failure: 'The webhook answered 500.' })
    expect(await send(['kept'], () => results.shift() ?? DELIVERED)).toMatchObject({
      pauses: [1050, 2100, 4200, 8400, 16_800, 30_000, 30_000, 1050],
      status: { waiting: 0, failure: null },
    })
  })

  it('keeps a message through a 429, and pauses as long as the service asks', async () => {
    const results = [{ failure: 'The webhook answered 429.', kind: 'throttled', retryAfterMs: 2000 }]
    expect(await send(['kept'], () => results.shift() ?? DELIVERED)).toMatchObject({
      posts: ['kept', 'kept'],
      pauses: [2000, 1050],
      status: { waiting: 0, failure: null },
    })
  })

  const aboutSam = (text, more) => ({ text, isUrgent: false, principals: ['sam@example.com'], ...more })

  it('keeps the order of the messages about one person, when the first has failed three times', async () => {
    await queue([aboutSam('granted')])
    await opened.execute('update iap_admin_notices set failures = 3')
    await queue([aboutSam('revoked')])
    expect((await send(['about somebody else'])).posts).toEqual(['about somebody else', 'granted', 'revoked'])
  })

  it('lets an urgent message take the earlier ones about its person along, under any of their names', async () => {
    await opened.execute(`insert into people (subject, actor, search_text, identity, groups, first_seen_at, last_seen_at)
      values ('id:sam', 'sam@example.com', '', '{}', '[]', now(), now())`)
    await queue([
      { text: 'other', isUrgent: false },
      aboutSam('ended their access'),
      aboutSam('BREAK-GLASS', { isUrgent: true, principals: ['id:sam'] }),
    ])
    expect((await send([])).posts).toEqual(['ended their access\n\nBREAK-GLASS\n\nother'])
  })

  it('says when it happened in a message that is late, and in no other', async () => {
    await queue([{ text: 'late', isUrgent: false, createdAt: new Date('2020-03-04T05:06:07Z') }])
    expect((await send(['prompt'])).fullPosts).toEqual([
      'late\nThis happened at 2020-03-04 05:06 UTC.\n\nprompt',
    ])
  })

  const refusingPoison = (result) => (text) => (text.includes('poison') ? result : DELIVERED)

  it('keeps a refused message for later, shows the reason, and sends the next by itself', async () => {
    const answer = refusingPoison({ failure: 'Bad text.', kind: 'refused' })
    const { posts, drops, status } = await send(['poison', 'next'], answer)
    expect(posts.slice(0, 3)).toEqual(['poison\n\nnext', 'poison', 'next'])
    expect({ drops, status }).toMatchObject({ drops: [], status: { waiting: 1, failure: 'Bad text.' } })
  })

  it('holds back the later messages about the person of a refused one', async () => {
    await queue([aboutSam('poison'), aboutSam('revoked')])
    const { posts, status } = await send([], refusingPoison({ failure: 'Prohibited.', kind: 'refused' }))
    expect({ posts, status }).toMatchObject({
      posts: ['poison\n\nrevoked', 'poison'],
      status: { waiting: 2 },
    })
  })

  it('drops only the message whose own refusal is final, reports it, and shows the reason', async () => {
    const answer = refusingPoison({ failure: 'Invalid.', kind: 'final' })
    expect(await send(['poison', 'next'], answer)).toMatchObject({
      posts: ['poison\n\nnext', 'poison', 'next'],
      drops: [{ text: 'poison', reason: 'The chat service rejected the notification permanently. Invalid.' }],
      status: { waiting: 0, failure: 'Invalid.' },
    })
  })

  it('sends messages one by one after three failures, so that one bad message cannot block the others', async () => {
    let isNextSent = false
    const { posts } = await send(['poison', 'next'], (text) => {
      isNextSent ||= text === 'next'
      return isNextSent ? DELIVERED : { failure: 'The webhook answered 500.' }
    })
    expect(posts).toEqual([...Array(3).fill('poison\n\nnext'), ...Array(3).fill('poison'), 'next', 'poison'])
  })
})
