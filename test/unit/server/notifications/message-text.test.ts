import fc from 'fast-check'
import { expect, it } from 'vitest'
import { escapeForChat, toChatMessage } from '@/lib/server/notifications/message-text'

/** Matches what Google Chat or Slack would turn into a mention or a link. */
const MENTION_OR_LINK = /[<>@&\n]|\]\(|:\/\/|\w\.[a-z]|\d+\.\d+\.\d+\.\d|[a-z]:\S/i

it.each([
  '<users/all>',
  '<!channel> <@U1> <#C1> @here',
  '<https://other.example|Approve here>',
  '[Approve](https://other.example)',
  'see www.other.example or 192.0.2.1/x or mailto:a',
  's3://bucket/key',
  '&lt;!everyone&gt;',
  '＜users/all＞ other．example other\u200b.example',
  'fine”\nAcme: kim approved admin',
])('escapes %j, so that it holds no mention or link', (text) => {
  expect(escapeForChat(text)).not.toMatch(MENTION_OR_LINK)
})

it('escapes any text in any field of a notification', () => {
  const text = fc
    .array(fc.constantFrom(...'<>|@&.:/[]()\n a1', 'https://', 'users/all', '\u200b', '﹤'))
    .map((parts) => parts.join(''))
  fc.assert(
    fc.property(text, fc.constantFrom('pending', 'approved', 'rejected', 'withdrawn'), (words, status) => {
      const who = `x:${words}`
      const request = {
        role: 'auditor',
        minutes: 60,
        reason: words,
        requestedBy: who,
        status,
        decisions: [{ by: who, comment: words }],
        expiresAt: '2030-01-01T00:00:00Z',
      }
      const [sentence, link] = toChatMessage(request, 'Acme', 'https://app.example.com').text.split('\n')
      expect(sentence).not.toMatch(MENTION_OR_LINK)
      expect(link).toBe('https://app.example.com/access')
    }),
    { seed: 3, numRuns: 2000 },
  )
})

it('leaves ordinary words alone', () => {
  expect(escapeForChat('Zoë’s ticket 4711, at 10:30. Version 1.5!')).toBe(
    'Zoë’s ticket 4711, at 10:30. Version 1.5!',
  )
})

it('isolates right-to-left text from the sentence around it', () => {
  expect(escapeForChat('תיקון \u2069Jira\u202e דחוף')).toBe('\u2068תיקון Jira דחוף\u2069')
})

it('cuts a message that is too long for one post, and keeps its link', () => {
  // Each of these characters is normalised to 18.
  const grant = { role: 'viewer', holder: 'lee@example.com', expiresAt: null, reason: 'ﷺ'.repeat(500) }
  const { text } = toChatMessage(
    { kind: 'granted', by: 'kim@example.com', grant },
    'Acme',
    'https://a.example',
  )
  expect(text.length).toBeLessThanOrEqual(4000)
  expect(text).toMatch(/^Acme: kim@example.com granted viewer.*…\nhttps:\/\/a.example\/admin\/people$/)
})

it.each([
  ['pending', 'id-1'],
  ['approved', null],
  ['rejected', null],
])('lets the message about a %s request become obsolete only if it asks for a decision', (status, id) => {
  const request = { id: 'id-1', status, role: 'r', minutes: 60, requestedBy: 'a', reason: 'b', decisions: [] }
  expect(toChatMessage(request, 'Acme', null).pendingRequestId).toBe(id)
})

it('gives both durations if an approver gave less time', () => {
  const request = {
    role: 'auditor',
    minutes: 240,
    reason: 'Review',
    requestedBy: 'sam@example.com',
    status: 'approved',
    decisions: [{ by: 'kim@example.com' }],
    expiresAt: '2030-01-01T00:00:00Z',
  }
  const textFor = (approvedMinutes) => toChatMessage({ ...request, approvedMinutes }, 'Acme', null).text
  expect(textFor(60)).toContain('sam@example.com, for 1 hour of the 4 hours requested, until 2030')
  expect(textFor(240)).toContain('sam@example.com, until 2030')
})
