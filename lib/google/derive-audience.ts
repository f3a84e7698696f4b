import { findInvalidParts, joinAudience, AUDIENCE_PARTS, type SplitAudience } from '../audience/formats'
import { rootCauseMessage } from '../util/error-cause'
import type { ReadMetadata } from './metadata-server'

const RETRY_INTERVAL_MS = 1000

export type Platform = { name: 'cloud_run'; service: string } | { name: 'app_engine' }

interface Options {
  platform: Platform
  readMetadata: ReadMetadata
  now: () => number
  onFailure: (cause: string) => void
}

/**
 * Derives the app's audience from the metadata server, and keeps it. Until that has worked once, the result
 * is empty and calls try again.
 */
export function createAudienceDeriver(options: Options): () => Promise<readonly string[]> {
  const { platform, readMetadata, now, onFailure } = options
  let audiences: Promise<readonly string[]> = Promise.resolve([])
  let retryAt = -Infinity

  return () => {
    if (now() >= retryAt) {
      retryAt = Infinity
      audiences = deriveAudience(platform, readMetadata).then(
        (audience) => [audience],
        (error: unknown) => {
          retryAt = now() + RETRY_INTERVAL_MS
          onFailure(rootCauseMessage(error))
          return []
        },
      )
    }
    return audiences
  }
}

async function deriveAudience(platform: Platform, readMetadata: ReadMetadata): Promise<string> {
  const [PROJECT_NUMBER, regionOrProjectId] = await Promise.all([
    readMetadata('project/numeric-project-id'),
    readMetadata(platform.name === 'cloud_run' ? 'instance/region' : 'project/project-id'),
  ])
  const audience: SplitAudience = {
    deployment: platform.name,
    parts:
      platform.name === 'cloud_run'
        ? { PROJECT_NUMBER, REGION: regionOrProjectId.split('/').at(-1), SERVICE_NAME: platform.service }
        : { PROJECT_NUMBER, PROJECT_ID: regionOrProjectId },
  }
  const [invalidPart] = findInvalidParts(audience)
  if (invalidPart) {
    throw new Error(`The platform gave no usable value for “${AUDIENCE_PARTS[invalidPart].label}”.`)
  }
  return joinAudience(audience)
}
