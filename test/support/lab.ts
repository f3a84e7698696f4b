// test/fixtures/lab is a fork with every odd kind of page. `npm test` lays it over the app and builds it.
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { startApp } from './app'
import { ROOT } from './process'
import { person } from './tokens'

export const LAB = join(ROOT, '.forks', 'lab')
export const [kim, sue, lee] = ['kim', 'sue', 'lee'].map((name) => person(name))

export function startLab(env, { start = startApp, ...options } = {}) {
  if (!existsSync(join(LAB, 'dist'))) throw new Error('The lab has not been built. Run: npm test -- lab')
  const googleAnswer = (url) => [
    200,
    url.pathname.endsWith('/token') ? { access_token: 't', expires_in: 3600 } : {},
  ]
  return start(
    { IAP_POLICY_FILE: join(LAB, 'policy.yaml'), ...env },
    { dir: join(LAB, 'dist', 'app'), googleAnswer, ...options },
  )
}
