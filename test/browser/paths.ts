import { DASHBOARD_PATH } from '../../lib/server/pages'

/** The built-in pages, in the order of the navigation. */
export const PATHS = [
  DASHBOARD_PATH,
  '/access',
  '/audience',
  '/admin',
  '/admin/policy',
  '/admin/audit',
  '/admin/review',
  '/admin/people',
]

export const EVERY_PATH = [...PATHS, '/admin/people/sam%40example.com']
