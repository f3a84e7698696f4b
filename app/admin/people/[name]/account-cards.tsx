import type { ReactNode } from 'react'
import { splitAccessLevel } from '@/lib/iap/access-level'
import type { Entitlement } from '@/lib/policy/analysis/entitlements'
import type { Explanation } from '@/lib/policy/wording/explain'
import type { PersonResponse } from '@/lib/server/admin/people/people'
import { Card, Columns, Facts } from '../../../_components/blocks'
import { FlagBadges, StandingBadge } from '../../../_components/entitlement-badges'
import { Id } from '../../../_components/id'
import { PersonLink } from '../../../_components/person-link'
import { Reasons } from '../../../_components/reasons'
import { Literal, Text } from '../../../_components/text'
import { Time } from '../../../_components/time'
import { IdentityCard } from '../../../_dashboard/identity-card'

interface Props {
  account: PersonResponse['accounts'][number]
  /** True if other accounts have had the same email. */
  isEmailShared: boolean
}

export function RolesCard({ account, isEmailShared }: Props): ReactNode {
  const { subject, reasons, uses: entitlements, isOffboarded } = account
  // An explanation is worded for the person. An admin may also see the values that an entitlement names.
  const withWhy = ({ why, whyPieces = [why] }: Entitlement): Pick<Explanation, 'reason' | 'pieces'> => ({
    reason: why,
    pieces: { reason: whyPieces },
  })
  const unknownRoles = entitlements
    .filter(({ flags }) => flags.includes('unknown_role'))
    .map((entitlement) => ({ role: entitlement.role, held: false, ...withWhy(entitlement) }))
  const explanations = reasons.map((explanation) => {
    const entitlement = entitlements.find(({ role }) => role === explanation.role)
    const saysMore =
      entitlement &&
      (explanation.held ? entitlement.flags.includes('break_glass_active') : !explanation.nextStep)
    return saysMore ? { ...explanation, ...withWhy(entitlement) } : explanation
  })

  function badgesFor(role: string): ReactNode {
    const entitlement = entitlements.find((other) => other.role === role)
    return (
      entitlement && (
        <>
          {entitlement.standing === 'break_glass' && <StandingBadge standing="break_glass" />}
          <FlagBadges flags={entitlement.flags.filter((flag) => flag !== 'offboarded')} />
          {entitlement.lastUsed && (
            <Text as="small">
              Last used <Time at={entitlement.lastUsed} />
            </Text>
          )}
        </>
      )
    )
  }

  return (
    <Card
      title="Roles"
      action={
        <small>
          {isEmailShared ? <Id text={subject} /> : 'Based on the claims and groups of their last visit'}
        </small>
      }
    >
      <Reasons
        reasons={[...explanations, ...unknownRoles]}
        badgesFor={badgesFor}
        isAboutSomebodyElse
        heldWarning={isOffboarded ? 'If they sign in' : undefined}
      />
    </Card>
  )
}

export function AccountCards({ account, isEmailShared }: Props): ReactNode {
  const { identity, groups, formerAddresses, firstSeenAt, lastSeenAt } = account
  const renderNames = (names: readonly string[]): ReactNode =>
    names.length > 0 ? <Literal>{names.join(', ')}</Literal> : 'None'
  return (
    <Columns>
      <IdentityCard identity={identity} />
      <Card title="Visits">
        <Facts
          items={[
            ['Last visit', <Time key="last" at={lastSeenAt} isExact />],
            ['First visit', <Time key="first" at={firstSeenAt} isExact />],
            [
              'Access levels',
              renderNames(identity.accessLevels.map((level) => splitAccessLevel(level).name)),
            ],
            ['Groups', renderNames(groups)],
            ['Earlier emails', formerAddresses.length > 0 && renderNames(formerAddresses)],
            ['This account', isEmailShared && <PersonLink key="own" name={identity.subject} />],
          ]}
        />
        <small>
          Access levels and groups are those of the last visit. Only groups that the policy names are looked
          up.
        </small>
      </Card>
    </Columns>
  )
}
