// Says how sure it is that the app has an admin. Status, the preview of a policy and the warnings before a
// revocation or an offboarding all ask here.
import { isHeld } from './entitlements'
import type { ReviewRow } from './review-rows'

/**
 * From the best to the worst:
 *
 * - `confirmed`: somebody who has signed in is admin, with no expiry.
 * - `unconfirmed`: a rule or a lasting grant makes somebody admin who has not signed in.
 * - `expiring`: somebody is admin only until a grant expires.
 * - `unmet`: everybody who could be admin lacked a condition at their last visit, such as an access level.
 */
export const ADMIN_OUTLOOKS = ['confirmed', 'unconfirmed', 'expiring', 'unmet', 'none'] as const
export type AdminOutlook = (typeof ADMIN_OUTLOOKS)[number]

/**
 * Takes the rows of the role admin, without break-glass rules and just-in-time grants. Such an admin cannot
 * approve requests, or appoint an admin who outlasts them.
 */
export function findAdminOutlook(rows: readonly ReviewRow[]): AdminOutlook {
  const outlooks = new Set(
    rows.map((row): AdminOutlook => {
      if ((row.lastSeen || row.flags.includes('conflict')) && !isHeld(row)) return 'unmet'
      if (row.expires) return 'expiring'
      return row.lastSeen ? 'confirmed' : 'unconfirmed'
    }),
  )
  return ADMIN_OUTLOOKS.find((outlook) => outlooks.has(outlook)) ?? 'none'
}

const DESCRIPTIONS: Record<AdminOutlook, string | null> = {
  confirmed: null,
  unconfirmed:
    'nobody will be admin, as far as the app knows. A rule or a grant may make somebody admin who has never signed in.',
  expiring: 'nobody will be admin once the remaining grants have expired.',
  unmet:
    'nobody will be admin, as far as the app knows. Everybody who could be did not meet a condition at their last visit, such as an access level.',
  none: 'nobody will be admin.',
}

/** Returns the warning for a change that leaves the app with this outlook, or null if it needs none. */
export function warnOfAdminOutlook(outlook: AdminOutlook): string | null {
  const description = DESCRIPTIONS[outlook]
  return description && `After this, ${description} Only IAP_ADMINS or the policy can then appoint an admin.`
}
