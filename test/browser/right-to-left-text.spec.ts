import { testWithoutChat as test } from './app-variants'
import { expect, open, signIn } from './fixtures'

test('a right-to-left reason or comment sets its own direction, and not that of the text around it', async ({
  page,
  api,
}) => {
  const [first, last] = ['תיקון', 'דחוף']
  const { id } = await api('ana', '/api/requests', {
    role: 'payroll',
    reason: `${first} Jira ${last}`,
    minutes: 5,
  })
  const measureLeftEdge = (word) =>
    page.evaluate((wanted) => {
      const walker = document.createTreeWalker(document.querySelector('main'), NodeFilter.SHOW_TEXT)
      while (walker.nextNode() && !walker.currentNode.data.includes(wanted));
      const range = document.createRange()
      const offset = walker.currentNode.data.indexOf(wanted)
      range.setStart(walker.currentNode, offset)
      range.setEnd(walker.currentNode, offset + wanted.length)
      return range.getBoundingClientRect().x
    }, word)

  for (const [person, path] of [
    ['kim', '/access'],
    ['ana', '/access'],
    ['kim', '/admin/audit'],
    ['kim', "/admin/people/ana.o'neil@example.com"],
  ]) {
    await signIn(page, person, path)
    await expect(page.getByRole('main').getByText(first).first()).toBeVisible()
    const leftEdges = await Promise.all([last, 'Jira', first].map(measureLeftEdge))
    expect(leftEdges, `the words from last to first, for ${person} on ${path}`).toEqual(
      leftEdges.toSorted((a, b) => a - b),
    )
  }

  await api('kim', `/api/requests/${id}/reject`, { comment: 'no \u2069\u202eflipped' })
  await open(page, '/admin/audit?action=request.rejected')
  await expect(page.getByText('flipped')).toBeVisible()
  expect(await measureLeftEdge('”')).toBeGreaterThan(await measureLeftEdge('flipped'))
})
