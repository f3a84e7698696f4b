import type { NextConfig } from 'next'
import { isObject } from '../../lib/util/json'
import { validateNextConfig } from './next-config'

type ConfigFunction = (phase: string, context: object) => NextConfig | Promise<NextConfig>
/** What Next accepts as a configuration, and so what a plugin may return. */
export type NextConfigExport = NextConfig | ConfigFunction

const FILE = 'next.plugins.js'

/** The options that the app relies on, and that a plugin loses if it replaces `env` or `experimental` whole. */
function readRequiredOptions({ env, experimental, distDir }: NextConfig): Record<string, unknown> {
  return {
    distDir,
    'env.IAP_ADMIN_BUILD_MANIFEST': env?.IAP_ADMIN_BUILD_MANIFEST,
    'env.IAP_ADMIN_MIGRATIONS': env?.IAP_ADMIN_MIGRATIONS,
    'experimental.authInterrupts': experimental?.authInterrupts,
    'experimental.proxyClientMaxBodySize': experimental?.proxyClientMaxBodySize,
    'experimental.serverActions.bodySizeLimit': experimental?.serverActions?.bodySizeLimit,
  }
}

export async function resolveNextConfig(
  config: NextConfigExport,
  phase: string,
  context: object,
): Promise<NextConfig> {
  return typeof config === 'function' ? config(phase, context) : config
}

/**
 * Passes the configuration through the company's next.plugins.js. The result is validated each time that Next
 * loads it, because a plugin may act differently in a build and in development.
 */
export function withPlugins(config: NextConfig, importPlugins: () => Promise<unknown>): ConfigFunction {
  // These are read first, because a plugin may change the object that it is given.
  const requiredOptions = readRequiredOptions(config)
  return async (phase, context) => {
    const { default: applyPlugins } = (await importPlugins()) as { default?: unknown }
    if (typeof applyPlugins !== 'function') {
      throw new Error(`${FILE}: Export a function as its default, such as (config) => withPlugin(config).`)
    }
    const returned = await (applyPlugins as (config: NextConfig) => Promise<NextConfigExport>)(config)
    const result = await resolveNextConfig(returned, phase, context)
    if (!isObject(result)) throw new Error(`${FILE}: Its function must return the configuration.`)

    const errors = [
      ...validateNextConfig(result, FILE),
      ...Object.entries(readRequiredOptions(result))
        .filter(([name, value]) => value !== requiredOptions[name])
        .map(([name]) => `${FILE}: The app relies on ${name}. Keep the value that the function was given.`),
    ]
    if (errors.length > 0) throw new Error(errors.join('\n'))
    return result
  }
}
