import { assess, findRival } from '../../policy/assess/assess'
import type { Holder } from '../../policy/assess/profile'
import { listExclusiveRoles, type Policy } from '../../policy/model/policy'
import { describeConflict } from '../../policy/wording/ways'
import { Refusal } from '../../refusal'

/** Throws if a grant of the role would give one of the holders two roles that must not be held together. */
export async function checkExclusiveRoles(
  policy: Policy,
  role: string,
  readHolders: () => Promise<Holder[]>,
): Promise<void> {
  for (const { profile, grants } of listExclusiveRoles(policy, role).length > 0 ? await readHolders() : []) {
    const conflict = findRival(policy, assess(policy, profile, grants), role)
    if (!conflict) continue
    throw new Refusal('conflict', {
      detail: describeConflict(conflict),
      nextStep: 'The other role must end first.',
    })
  }
}
