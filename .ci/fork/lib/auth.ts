import { createSafeActionClient } from 'next-safe-action'
import { ROLES } from './roles'
import { requireRole } from './server/access'

export async function requireSupport() {
  return await requireRole(ROLES.support)
}

export const supportAction = createSafeActionClient().use(async ({ next }) =>
  next({ ctx: await requireSupport() }),
)
