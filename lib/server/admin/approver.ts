// Apart from requests.ts, since every page's layout loads this.
import { decidableBy } from '../../policy/requests'
import type { Standing } from '../gate/standing'
import { getRuntime, getStore } from '../process/runtime'

export function isApprover({ person }: Standing): boolean {
  const { policy, store } = getRuntime()
  return store !== null && decidableBy(policy, person).length > 0
}

export function countWaiting({ person }: Standing): Promise<number> {
  return getStore().requests.countAwaiting(person.identity, decidableBy(getRuntime().policy, person))
}
