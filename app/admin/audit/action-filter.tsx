import type { ComponentProps, ReactNode } from 'react'
import useSWR from 'swr'
import { request } from '@/lib/client/request'
import { BUILT_IN_ACTIONS, isBuiltInAction, type BuiltInAction } from '@/lib/store/model/audit-event'
import { Disclosure } from '../../_components/blocks'
import { Fields } from '../../_components/field'
import { Literal, Text } from '../../_components/text'
import { AUDIT_API } from './event-list'

const ACTION_LABELS: Record<BuiltInAction, string> = {
  'grant.created': 'Role granted',
  'grant.revoked': 'Role revoked',
  'request.created': 'Access requested',
  'request.approved': 'Request approved',
  'request.rejected': 'Request rejected',
  'request.withdrawn': 'Request withdrawn',
  'access.denied': 'Access refused',
  'person.seen': 'Visit',
  'audit.exported': 'Export started',
  'iap:policy.changed': 'Policy changed',
  'iap:role.used': 'Just-in-time role used',
  'iap:person.offboarded': 'Offboarding',
  'iap:person.returned': 'Visit after offboarding',
  'iap:change.refused': 'Change refused',
  'iap:export.finished': 'Export finished',
  'iap:review.started': 'Review started',
  'iap:review.completed': 'Review completed',
}

/** Returns the actions that the filter offers, which include any that the URL has chosen. */
export function useActions(chosen: readonly string[]): string[] {
  const { data } = useSWR<{ actions: string[] }>(`${AUDIT_API}/actions`, request, {
    revalidateOnFocus: false,
  })
  return [...new Set([...BUILT_IN_ACTIONS, ...(data?.actions ?? []), ...chosen])].filter(Boolean)
}

interface Props {
  actions: readonly string[]
  chosen: readonly string[]
  bindAction: (action: string) => ComponentProps<'input'>
}

export function ActionFilter({ actions, chosen, bindAction }: Props): ReactNode {
  return (
    <Disclosure label={`Actions: ${chosen.map(labelOf).join(', ') || 'all'}`}>
      <Fields>
        {actions.map((action) => (
          <label key={action}>
            <input type="checkbox" {...bindAction(action)} />{' '}
            {isBuiltInAction(action) ? <Text>{labelOf(action)}</Text> : <Literal>{action}</Literal>}
          </label>
        ))}
      </Fields>
    </Disclosure>
  )
}

function labelOf(action: string): string {
  return isBuiltInAction(action) ? ACTION_LABELS[action] : action
}
