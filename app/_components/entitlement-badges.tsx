// Internal: made for the built-in pages.
import type { ReactNode } from 'react'
import type { EntitlementFlag, Entitlement } from '@/lib/policy/analysis/entitlements'
import { Badge, Badges, type Tone } from './notice'

/** "Standing" is the published name for the kind of an entitlement. */
export const STANDING_LABELS: Record<Entitlement['standing'], [string, Tone]> = {
  holds: ['Has the role', 'plain'],
  conditional: ['May have the role', 'plain'],
  break_glass: ['Emergency access only', 'warn'],
  open_rule: ['Rule for many people', 'plain'],
}

const FLAG_LABELS: Record<EntitlementFlag, [string, Tone]> = {
  stale: ['No visit for 90 days', 'warn'],
  no_longer_eligible: ['Could not request this role again', 'warn'],
  unknown_role: ['Role not in the policy', 'warn'],
  address_reused: ['Email used by another account', 'warn'],
  offboarded: ['Offboarded', 'warn'],
  returned: ['Signed in after offboarding', 'bad'],
  conflict: ['Conflicts with another role', 'bad'],
  unused: ['Not used for 90 days', 'warn'],
  signer: ['The signer’s own', 'warn'],
  no_effect: ['Grant has no effect', 'warn'],
  break_glass_active: ['Emergency access active', 'bad'],
}

export function StandingBadge({ standing }: Pick<Entitlement, 'standing'>): ReactNode {
  const [label, tone] = STANDING_LABELS[standing]
  return <Badge tone={tone}>{label}</Badge>
}

export function FlagBadges({ flags }: Pick<Entitlement, 'flags'>): ReactNode {
  return flags.map((flag) => (
    <Badge key={flag} tone={FLAG_LABELS[flag][1]}>
      {FLAG_LABELS[flag][0]}
    </Badge>
  ))
}

/** Says in a few words how somebody comes to a role, such as "Needs corp_device". */
export function labelEntitlement({
  standing,
  needs,
}: Pick<Entitlement, 'standing' | 'why' | 'needs'>): string {
  return standing === 'conditional' && needs ? `Needs ${needs.join(' or ')}` : STANDING_LABELS[standing][0]
}

interface Props {
  entitlement: Pick<Entitlement, 'standing' | 'why' | 'needs' | 'flags'>
  /** Further badges. */
  children?: ReactNode
}

/** Shows what is unusual about an entitlement. A role that is simply held has no badge. */
export function EntitlementBadges({ entitlement, children }: Props): ReactNode {
  const { standing, flags } = entitlement
  const isToldByFlag = flags.includes('break_glass_active') || flags.includes('no_effect')
  return (
    <Badges>
      {standing !== 'holds' && standing !== 'open_rule' && !isToldByFlag && (
        <Badge tone={STANDING_LABELS[standing][1]}>{labelEntitlement(entitlement)}</Badge>
      )}
      <FlagBadges flags={flags} />
      {children}
    </Badges>
  )
}
