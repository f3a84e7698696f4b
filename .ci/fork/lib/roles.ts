export const ROLES = { support: 'support', billing: 'billing' } as const
