// The four formats of IAP's audience, one for each kind of deployment, and the parts that they are made of.

export type PartName = 'PROJECT_NUMBER' | 'PROJECT_ID' | 'REGION' | 'SERVICE_NAME' | 'SERVICE_ID'
export type Parts = Partial<Record<PartName, string>>
export type Deployment = 'cloud_run' | 'app_engine' | 'global_load_balancer' | 'regional_load_balancer'

export const AUDIENCE_PARTS: Record<
  PartName,
  { label: string; pattern: RegExp; rule: string; where: string }
> = {
  PROJECT_NUMBER: {
    label: 'Project number',
    pattern: /^\d{1,20}$/,
    rule: 'Use the project number, which is all digits, not the project ID.',
    where: 'projectNumber in the output of “gcloud projects describe”. It is not parent.id.',
  },
  PROJECT_ID: {
    label: 'Project ID',
    pattern: /^([a-z0-9][a-z0-9.-]*:)?[a-z][a-z0-9-]*$/,
    rule: 'Use the project ID, such as my-project, not the project’s number or display name.',
    where: 'projectId in the output of “gcloud projects describe”.',
  },
  REGION: {
    label: 'Region',
    pattern: /^[a-z]+(-[a-z]+)+\d+$/,
    rule: 'Use a region, such as europe-west1, not a zone.',
    where: 'The region in “gcloud run services list” or “gcloud compute backend-services describe”.',
  },
  SERVICE_NAME: {
    label: 'Service name',
    pattern: /^[a-z][a-z0-9-]*$/,
    rule: 'Use the Cloud Run service’s name, such as iap-admin, not its URL.',
    where: 'The name in “gcloud run services list”.',
  },
  SERVICE_ID: {
    label: 'Backend service ID',
    pattern: /^\d{1,20}$/,
    rule: 'Use the backend service’s ID, which is up to 20 digits, not the service name.',
    where: 'id in the output of “gcloud compute backend-services describe”, or generated_id in Terraform.',
  },
}

/** Google does not document the regional format. It has been seen in a token. */
export const AUDIENCE_FORMATS: Record<Deployment, { label: string; template: string }> = {
  cloud_run: {
    label: 'Cloud Run service',
    template: '/projects/PROJECT_NUMBER/locations/REGION/services/SERVICE_NAME',
  },
  app_engine: { label: 'App Engine', template: '/projects/PROJECT_NUMBER/apps/PROJECT_ID' },
  global_load_balancer: {
    label: 'Global load balancer',
    template: '/projects/PROJECT_NUMBER/global/backendServices/SERVICE_ID',
  },
  regional_load_balancer: {
    label: 'Regional load balancer',
    template: '/projects/PROJECT_NUMBER/REGION/backendServices/SERVICE_ID',
  },
}

export const DEPLOYMENTS = Object.keys(AUDIENCE_FORMATS) as readonly Deployment[]

export interface SplitAudience {
  deployment: Deployment
  parts: Parts
}

const isPartName = (segment: string): segment is PartName => Object.hasOwn(AUDIENCE_PARTS, segment)

export function partNamesOf(deployment: Deployment): PartName[] {
  return AUDIENCE_FORMATS[deployment].template.split('/').filter(isPartName)
}

export function joinAudience({ deployment, parts }: SplitAudience): string {
  const segments = AUDIENCE_FORMATS[deployment].template.split('/')
  return segments.map((segment) => (isPartName(segment) ? parts[segment] : segment)).join('/')
}

/** Finds the format by its fixed segments. The parts are not validated: `findInvalidParts` does that. */
export function splitAudience(audience: string): SplitAudience | null {
  const values = audience.split('/')
  for (const deployment of DEPLOYMENTS) {
    const segments = AUDIENCE_FORMATS[deployment].template.split('/')
    const parts = Object.fromEntries(
      partNamesOf(deployment).map((name) => [name, values[segments.indexOf(name)]]),
    )
    if (joinAudience({ deployment, parts }) === audience) return { deployment, parts }
  }
  return null
}

export function findInvalidParts({ deployment, parts }: SplitAudience): PartName[] {
  return partNamesOf(deployment).filter((name) => !AUDIENCE_PARTS[name].pattern.test(parts[name] ?? ''))
}

/** Names the parts in which an audience differs from the most similar of the others. */
export function describeAudienceDifference(audience: unknown, others: readonly string[]): string {
  if (typeof audience !== 'string') return 'the type: an audience is one string'
  const split = splitAudience(audience)
  if (!split) return 'the format: it is none of the four known ones'
  const [differingParts] = others
    .map(splitAudience)
    .filter((other) => other?.deployment === split.deployment)
    .map((other) => partNamesOf(split.deployment).filter((name) => other?.parts[name] !== split.parts[name]))
    .sort((a, b) => a.length - b.length)
  return (
    differingParts?.map((name) => AUDIENCE_PARTS[name].label.toLowerCase()).join(' and ') ??
    'the kind of deployment'
  )
}
