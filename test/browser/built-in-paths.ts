import { DASHBOARD_PATH } from '../../lib/server/pages'

/** The built-in pages, in the order of the navigation. */
export const NAVIGATION_PATHS = [
  DASHBOARD_PATH,
  '/access',
  '/admin',
  '/admin/policy',
  '/admin/audit',
  '/admin/review',
  '/admin/people',
  '/audience',
]

/** Every built-in page, including one that the navigation does not list. */
export const EVERY_PATH = [...NAVIGATION_PATHS, '/admin/people/sam%40example.com']
