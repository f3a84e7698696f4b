/** @deprecated These are internal. Forks import them from this path. */
export { FlagBadges, STANDING_LABELS, StandingBadge } from './entitlement-badges'
