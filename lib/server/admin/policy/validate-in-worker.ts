import { once } from 'node:events'
import { validatePolicyText, type PolicyValidation } from '../../../policy/analysis/lint'

let queueTail: Promise<unknown> = Promise.resolve()

/**
 * Validates a policy on a worker thread, one policy at a time. A large policy takes a second or more to
 * parse, which would block every other request.
 */
export function validateInWorker(text: string, admins: readonly string[]): Promise<PolicyValidation> {
  // server.ts sets this variable. Under `next dev` there is no worker file, so validation runs in place.
  const workerFile = process.env.IAP_ADMIN_POLICY_WORKER
  if (!workerFile) return Promise.resolve(validatePolicyText(text, admins))

  // With an import statement, the bundler would try to resolve the worker's file.
  const { Worker } = process.getBuiltinModule('node:worker_threads')
  const validation = queueTail.then(async () => {
    const [result] = (await once(new Worker(workerFile, { workerData: [text, admins] }), 'message')) as [
      PolicyValidation,
    ]
    return result
  })
  queueTail = validation.then(
    () => undefined,
    () => undefined,
  )
  return validation
}
