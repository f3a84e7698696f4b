import { expect, it } from 'vitest'
import {
  addEvents,
  clock,
  describeOnEachDatabase,
  eventAt,
  kim,
  lee,
  listEveryPage,
  START,
  store,
} from '../fixtures'
import { approve, createRequest, HOUR, MINUTE, sam, withdraw } from '../requests/fixtures'

/** Records that the person did something under a request's grant, and something else without it. */
async function actUnder(request, { subject }, actor, at) {
  const { grant } = await store.readGrantStory({ request: request.id })
  const event = { action: 'refund.issued', actor, detail: { actorSubject: subject } }
  await addEvents([eventAt(at, { ...event, grantIds: [grant.id] }), eventAt(at, event)])
}

describeOnEachDatabase('the break-glass filter', () => {
  it('selects the events of every break-glass request and of no other, on pages of any size', async () => {
    const breakGlassIds = []
    for (let i = 0; i < 8; i++, clock.now += i % 2 ? 5 * MINUTE : 9 * HOUR) {
      const by = i % 2 ? sam : lee
      const request = await createRequest(by, 'emergency')
      breakGlassIds.push(request.id)
      // Sam is renamed while his grant is active.
      await actUnder(request, by, by === sam ? 'renamed@example.com' : by.email, clock.now + 20 * MINUTE)
      if (i === 3) await withdraw(by, request)
      const approved = await approve(kim, await createRequest(by))
      await actUnder(approved, by, by.email, clock.now + MINUTE)
    }
    await createRequest(lee, 'vault')

    const all = await listEveryPage({}, 200)
    const grantIds = all
      .filter(({ action, detail }) => action === 'grant.created' && detail.breakGlass)
      .map(({ detail }) => detail.grantId)
    const expected = all.filter(
      (event) =>
        breakGlassIds.includes(event.detail.requestId) ||
        [event.detail.grantId, ...event.grantIds].some((id) => grantIds.includes(id)),
    )
    expect(expected).toHaveLength(8 * 3 + 2)
    for (const limit of [1, 2, 5, 200]) {
      expect(await listEveryPage({ breakGlass: true }, limit)).toEqual(expected)
    }
    expect(await store.countEvents({ breakGlass: true })).toMatchObject({ total: expected.length })

    const [from, to] = [new Date(START + 10 * MINUTE), new Date(START + 19 * HOUR)]
    expect(await listEveryPage({ breakGlass: true, action: 'refund.issued', from, to }, 1)).toEqual(
      expected.filter(({ action, at }) => action === 'refund.issued' && new Date(at) <= to),
    )
  })
})
