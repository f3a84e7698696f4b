import { assess, findRival } from '../../policy/assess/assess'
import type { Holder } from '../../policy/assess/profile'
import { listExclusiveRoles, type Policy } from '../../policy/model/policy'
import { describeConflict } from '../../policy/wording/ways'
import { Refusal } from '../../refusal'
import { asPerson } from '../../util/phrase'

const NEXT_STEPS = {
  request: 'Request this role once the other has ended. If you requested the other, you can end it yourself.',
  approval: 'Reject the request, or approve it once the other role has ended.',
  grant: 'First revoke the grant of the other role, or change the rule that gives it.',
}

/** Throws if a grant of the role would give one of the holders two roles that must not be held together. */
export async function checkExclusiveRoles(
  policy: Policy,
  role: string,
  change: keyof typeof NEXT_STEPS,
  readHolders: () => Promise<Holder[]>,
): Promise<void> {
  for (const { name, profile, grants } of listExclusiveRoles(policy, role).length > 0
    ? await readHolders()
    : []) {
    const conflict = findRival(policy, assess(policy, profile, grants), role)
    if (!conflict) continue
    throw new Refusal('conflict', {
      detail: describeConflict(conflict, change === 'request' ? 'you' : asPerson(name)),
      nextStep: NEXT_STEPS[change],
    })
  }
}
