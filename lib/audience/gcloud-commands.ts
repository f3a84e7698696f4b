import type { ProblemFields } from '../refusal'
import { findInvalidParts, AUDIENCE_FORMATS, splitAudience, type SplitAudience } from './formats'

const FOREIGN_AUDIENCE_WARNING =
  'A token for somebody else’s IAP app is validly signed too. Accepting its audience would let that app’s ' +
  'users in, so set it only once you have seen that the project and the service are yours.'

/** Returns what a refusal may show about the audience of a token whose signature is valid. */
export function describeTokenAudience(aud: unknown): ProblemFields {
  if (typeof aud !== 'string') return { warning: 'The token’s audience is not a single string.' }
  const split = splitAudience(aud)
  // Only parts that fit their narrow patterns are put into a shell command.
  if (!split || findInvalidParts(split).length > 0) {
    return { tokenAudience: aud, deployment: 'None of the known kinds', warning: FOREIGN_AUDIENCE_WARNING }
  }
  return {
    tokenAudience: aud,
    deployment: AUDIENCE_FORMATS[split.deployment].label,
    confirmCommand: confirmCommandFor(split),
    warning: FOREIGN_AUDIENCE_WARNING,
  }
}

function confirmCommandFor({ deployment, parts }: SplitAudience): string {
  const { PROJECT_NUMBER = '', REGION = '', SERVICE_NAME = '', SERVICE_ID = '' } = parts
  const findProject = `gcloud projects describe ${PROJECT_NUMBER} --format='value(projectId)'`
  // Many gcloud commands refuse a project number.
  const inProject = `--project="$(${findProject})"`
  switch (deployment) {
    case 'app_engine':
      return findProject
    case 'cloud_run':
      return `gcloud run services describe ${SERVICE_NAME} --region=${REGION} ${inProject}`
    case 'global_load_balancer':
    case 'regional_load_balancer':
      return `gcloud compute backend-services list --filter='id=${SERVICE_ID}' --uri ${inProject}`
  }
}

export interface SettingLines {
  gcloud: string
  appYaml: string
  terraform: string
}

/** Returns the ways to set `IAP_AUDIENCE`, each quoted for its own language. */
export function settingLinesFor(audience: string): SettingLines {
  const split = splitAudience(audience)
  const isCloudRun = split?.deployment === 'cloud_run' && findInvalidParts(split).length === 0
  const { SERVICE_NAME = 'SERVICE_NAME', REGION = 'REGION' } = isCloudRun ? split.parts : {}
  const shell = `'IAP_AUDIENCE=${audience.replaceAll("'", String.raw`'\''`)}'`
  const hcl = JSON.stringify(audience).replace(/([$%])\{/g, '$1$1{')
  return {
    gcloud: `gcloud run services update ${SERVICE_NAME} --region=${REGION} --update-env-vars=${shell}`,
    appYaml: `env_variables:\n  IAP_AUDIENCE: ${JSON.stringify(audience)}`,
    terraform: `env {\n  name  = "IAP_AUDIENCE"\n  value = ${hcl}\n}`,
  }
}
