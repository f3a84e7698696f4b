import { expect, it } from 'vitest'
import { findAudienceWarning, validateAudience } from '@/lib/audience/validate'
import { KNOWN_AUDIENCES } from './fixtures'

it.each(KNOWN_AUDIENCES)('accepts an audience of $deployment without a warning', ({ audience }) => {
  expect(validateAudience(audience)).toBeNull()
  expect(findAudienceWarning(audience)).toBeNull()
})

it.each([
  ['/projects/my-project/apps/my-project', /project number/],
  ['/projects/42/global/backendServices/web', /not the service name/],
  ['42-abc.apps.googleusercontent.com', /OAuth client ID/],
  ['https://web-abc.a.run.app', /a URL/],
  ['projects/42/apps/p', /leading slash/],
  ['/projects/42/apps/p/', /trailing slash/],
  ['/projects/42', /missing/],
  ['/projects/42/apps/a /projects/42/apps/b', /spaces/],
])('names the error in %s', (audience, error) => {
  expect(validateAudience(audience)).toMatch(error)
})

it('gives a warning, and no error, for a format that it does not know', () => {
  expect(validateAudience('/projects/42/new/form')).toBeNull()
  expect(findAudienceWarning('/projects/42/new/form')).toMatch(/known audience formats/)
})
