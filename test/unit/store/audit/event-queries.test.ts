import { expect, it } from 'vitest'
import { ADDITIVE_MIGRATIONS } from '@/lib/store/db/additive-migrations'
import {
  addEvents,
  describeOnEachDatabase,
  eventAt,
  execute,
  lee,
  listEvents,
  listEveryPage,
  selectColumn,
  START,
  store,
  visit,
} from '../fixtures'

describeOnEachDatabase('the audit trail', () => {
  it('keeps one event for each once-key', async () => {
    await addEvents([
      { ...eventAt(START), onceKey: 'k' },
      { ...eventAt(START), onceKey: 'k' },
    ])
    await addEvents([{ ...eventAt(START + 1), onceKey: 'k' }])
    expect(await listEvents()).toHaveLength(1)
    expect((await store.countEvents({})).days.at(-1)).toEqual({ day: '2030-01-15', count: 1 })
  })

  it('pages through events of the same time without a gap, while new events arrive', async () => {
    await addEvents(
      Array.from({ length: 25 }, (_, i) => eventAt(START + Math.floor(i / 10), { target: String(i) })),
    )
    const seen = []
    let cursor
    do {
      const page = await store.listEvents({}, { cursor, limit: 5 })
      seen.push(...page.items.map(({ target }) => Number(target)))
      cursor = page.next ?? undefined
      await addEvents([eventAt(START + 100)])
    } while (cursor)
    expect(seen).toEqual(Array.from({ length: 25 }, (_, i) => 24 - i))
  })

  it('lists and counts the same events as a plain search, for any actions, exclusions and time range', async () => {
    const HOUR = 3_600_000
    const actions = ['person.seen', 'person.seen', 'access.denied', 'refund.issued', 'grant.created']
    // Two events share each time, and the oldest are from before the chart's 30 days.
    await addEvents(
      Array.from({ length: 120 }, (_, i) =>
        eventAt(START - Math.floor(i / 2) * 18 * HOUR, { action: actions[i % 5] }),
      ),
    )
    const all = await listEvents()
    const hoursAgo = (hours) => new Date(START - hours * HOUR)
    for (const selection of [
      { action: ['access.denied', 'refund.issued', 'access.denied', 'never.recorded'] },
      { exclude: ['person.seen'] },
      { exclude: actions },
      { action: ['person.seen', 'grant.created'], exclude: ['person.seen'] },
      { exclude: ['person.seen'], target: 't' },
    ]) {
      for (const range of [
        {},
        { from: hoursAgo(36) },
        { from: hoursAgo(54), to: hoursAgo(50) },
        { from: hoursAgo(73), to: hoursAgo(53) },
        { from: hoursAgo(900), to: hoursAgo(18) },
        { from: hoursAgo(17) },
        { to: hoursAgo(19) },
        { timeZone: 'Asia/Kolkata' },
        { timeZone: 'America/Los_Angeles', from: hoursAgo(900), to: hoursAgo(18) },
        { timeZone: 'Pacific/Kiritimati', from: hoursAgo(73) },
      ]) {
        const filter = { ...selection, ...range }
        const expected = all.filter(
          ({ action, at }) =>
            (filter.action?.includes(action) ?? true) &&
            !filter.exclude?.includes(action) &&
            !(new Date(at) < filter.from || new Date(at) > filter.to),
        )
        const { format } = new Intl.DateTimeFormat('sv', { timeZone: filter.timeZone ?? 'UTC' })
        const dayOf = (at) => format(new Date(at))
        const { days, total } = await store.countEvents(filter)
        expect({ filter, events: await listEveryPage(filter, 17), total, days }).toEqual({
          filter,
          events: expected,
          total: expected.length,
          days: days.map(({ day }) => ({
            day,
            count: expected.filter(({ at }) => dayOf(at) === day).length,
          })),
        })
      }
    }
  })

  it('lists and counts the same events of a person as a plain search, with and without their visits', async () => {
    await visit(lee)
    const names = [lee.email, lee.subject, 'a@example.com']
    await addEvents(
      Array.from({ length: 90 }, (_, i) => {
        const actor = names[i % 3]
        const content =
          i % 5 < 2 ? { target: actor } : { action: 'grant.created', target: names[(i >> 2) % 3] }
        return eventAt(START - Math.floor(i / 4) * 20 * 3_600_000, { actor, ...content })
      }),
    )
    const all = await listEvents()
    for (const exclude of [undefined, ['person.seen'], ['grant.created']]) {
      const filter = { person: lee.email, exclude }
      const expected = all.filter(
        ({ actor, action, target }) => `${actor} ${target}`.includes('lee') && !exclude?.includes(action),
      )
      for (const limit of [3, 200]) expect(await listEveryPage(filter, limit)).toEqual(expected)
      const { days, total } = await store.countEvents(filter)
      expect(total).toBe(expected.length)
      expect(days.map(({ count }) => count)).toEqual(
        days.map(({ day }) => expected.filter(({ at }) => at.startsWith(day)).length),
      )
    }
  })

  it('finds a target in any case if asked to, and keeps a spelling only as long as its events', async () => {
    const spellings = ['order ab', 'Order aB', 'ORDER AB', 'Order aB']
    await addEvents([...spellings, 'Order abc'].map((target, i) => eventAt(START - i, { target })))
    const find = async (filter) => (await listEvents(filter)).map(({ target }) => target)
    expect(await find({ target: 'oRder Ab', anySpelling: true })).toEqual(spellings)
    expect(await find({ target: 'Order a', anySpelling: true })).toEqual([])
    expect(await find({ target: 'ORDER AB' })).toEqual(['ORDER AB'])

    await execute('delete from iap_admin_targets')
    expect(await find({ target: 'ORDER AB', anySpelling: true })).toEqual(['order ab', 'ORDER AB'])
    await execute(ADDITIVE_MIGRATIONS.find(({ name }) => name === 'earlier-targets').sql.split(';')[0])
    expect(await find({ target: 'oRder Ab', anySpelling: true })).toEqual(spellings)

    await execute(`delete from audit_events where at < '${new Date(START - 1).toISOString()}'`)
    expect(await selectColumn('select target from iap_admin_targets')).toEqual(['Order aB'])
  })

  it('filters events and counts them by day', async () => {
    const DAY = 86_400_000
    await visit(lee)
    await addEvents([
      eventAt(START - DAY, { actor: 'lee@example.com' }),
      eventAt(START, { action: 'grant.created', target: lee.subject }),
      eventAt(START),
      eventAt(START - 40 * DAY),
    ])
    expect(await listEvents({ person: 'LEE@example.com' })).toHaveLength(2)
    expect(await listEvents({ person: lee.subject, action: 'person.seen' })).toHaveLength(1)
    expect(await listEvents({ from: new Date(START - DAY), to: new Date(START - 1) })).toHaveLength(1)
    const counts = async (filter) => (await store.countEvents(filter)).days.map(({ count }) => count)
    expect(await counts({})).toEqual([...Array(28).fill(0), 1, 2])
    expect(await counts({ to: new Date(START + 90 * DAY) })).toEqual(await counts({}))
    expect((await counts({ action: 'grant.created' })).slice(-2)).toEqual([0, 1])
    expect((await counts({ person: 'lee@example.com' })).slice(-2)).toEqual([1, 1])
  })
})
