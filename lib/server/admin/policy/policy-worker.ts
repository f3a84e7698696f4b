// The worker thread that validate-in-worker.ts starts. The build bundles it separately, as
// dist/app/policy-worker.cjs.
import { parentPort, workerData } from 'node:worker_threads'
import { validatePolicyText } from '../../../policy/analysis/lint'

parentPort?.postMessage(validatePolicyText(...(workerData as Parameters<typeof validatePolicyText>)))
