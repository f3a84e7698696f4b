/** The built-in pages, in the order of the navigation. */
export const PATHS = [
  '/',
  '/access',
  '/audience',
  '/admin',
  '/admin/policy',
  '/admin/audit',
  '/admin/review',
  '/admin/people',
]

export const EVERY_PATH = [...PATHS, '/admin/people/sam%40example.com']
