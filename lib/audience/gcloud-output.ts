// Reads pasted output of gcloud's `describe` commands. It scans the text, because a parser would not read two
// outputs in one paste or YAML that has lost its line breaks, and because an id has more digits than a JavaScript
// number holds.
import { AUDIENCE_PARTS, type Deployment, type PartName, type Parts } from './formats'

export interface GcloudOutput {
  deployment: Deployment | null
  /** Empty if there is an error. */
  parts: Parts
  /** Whether the project's own description is there, which shows that its ID and its number belong together. */
  describesProject?: true
  errors: string[]
}

/** A backend service's ID is a random 64-bit number, and a project's number has at most 13 digits. */
const MIN_SERVICE_ID_DIGITS = 15

export function parseGcloudOutput(pasted: string): GcloudOutput {
  const text = pasted.replace(/[‘’“”"]/g, "'").replace(/\s+/g, ' ')
  const findAll = (pattern: RegExp): string[] => Array.from(text.matchAll(pattern), (match) => match[1] ?? '')
  const fail = (error: string): GcloudOutput => ({ deployment: null, parts: {}, errors: [error] })

  // Every resource of Compute Engine has an id that looks like a backend service's.
  const otherKind = findAll(/\bcompute#(\w{1,40})/g).find((kind) => kind !== 'backendService')
  if (otherKind) return fail(`This describes a ${otherKind}. Paste the output for the backend service.`)

  // With --format='value(…)', a line holds only the number.
  const bareNumbers = pasted.match(/^[ \t]*\d{6,20}[ \t]*$/gm)?.map((line) => line.trim()) ?? []
  const services = findCloudRunServices(text)
  const apps = findAll(fieldPattern('name', 'apps/[a-z][a-z0-9.:-]*')).map((name) =>
    name.slice('apps/'.length),
  )
  const projectNumbers = findAll(fieldPattern('projectNumber', String.raw`\d+`))
  const found: Record<PartName, (string | undefined)[]> = {
    PROJECT_NUMBER: [
      ...projectNumbers,
      ...services.map((service) => service.PROJECT_NUMBER),
      ...bareNumbers.filter(({ length }) => length < MIN_SERVICE_ID_DIGITS),
    ],
    PROJECT_ID: [
      ...findAll(fieldPattern('projectId', '[a-z][a-z0-9.:-]*')),
      ...findAll(/\/projects\/([a-z][a-z0-9.:-]*)\/(?:global|regions\/[^/ ]+)\/backendServices\//g),
      ...apps,
    ],
    REGION: [
      ...findAll(/\/regions\/([a-z0-9-]+)\/backendServices\//g),
      ...findAll(/backend-services describe [^$]{0,200}?--region[= ]([a-z]+-[a-z0-9-]+)/g),
      ...services.map((service) => service.REGION),
    ],
    SERVICE_NAME: services.map((service) => service.SERVICE_NAME),
    SERVICE_ID: [
      ...(services.length === 0 ? findAll(findServiceIdPattern(text)) : []),
      ...bareNumbers.filter(({ length }) => length >= MIN_SERVICE_ID_DIGITS),
    ],
  }

  const parts: Parts = {}
  for (const name of Object.keys(found) as PartName[]) {
    const [value, other] = new Set(found[name].filter(Boolean))
    if (other) {
      return fail(
        `${AUDIENCE_PARTS[name].label}: found both ${value} and ${other}. Paste the output for just one.`,
      )
    }
    if (value) parts[name] = value
  }
  if (Object.keys(parts).length === 0) {
    return fail('Found no project, service or app here. Paste the whole output of the command.')
  }
  const loadBalancer = parts.REGION ? 'regional_load_balancer' : 'global_load_balancer'
  const platform = parts.SERVICE_NAME ? 'cloud_run' : apps.length > 0 ? 'app_engine' : null
  return {
    deployment: parts.SERVICE_ID ? loadBalancer : platform,
    parts,
    describesProject: projectNumbers.length > 0 || undefined,
    errors: [],
  }
}

/** A service's variables may name other services, so only its heading, its own URL and its own link count. */
function findCloudRunServices(text: string): Parts[] {
  const inText = [...text.matchAll(/\bService ([a-z][a-z0-9-]*) in region ([a-z0-9-]+)/g)].map(
    ([, name, region]) => ({
      SERVICE_NAME: name,
      REGION: region,
      // An older form of the URL lacks the number.
      PROJECT_NUMBER: new RegExp(String.raw`\bURL: https://${name}-(\d+)\.${region}\.run\.app`).exec(
        text,
      )?.[1],
    }),
  )
  const inYaml = [
    ...text.matchAll(/serving\.knative\.dev\/v1\/namespaces\/(\d+)\/services\/([a-z][a-z0-9-]*)/g),
  ]
  const regions = [...text.matchAll(fieldPattern(String.raw`cloud\.googleapis\.com/location`, '[a-z0-9-]+'))]
  return [
    ...inText,
    ...inYaml.map(([, number, name]) => ({ SERVICE_NAME: name, PROJECT_NUMBER: number })),
    ...regions.map(([, region]) => ({ REGION: region })),
  ]
}

/**
 * A project's output also has `id` fields: its parent's, and perhaps a label's. gcloud sorts keys, so the service's
 * own id comes right before `kind`. Any other `id` counts only if the text has no parent or labels.
 */
function findServiceIdPattern(text: string): RegExp {
  const id = fieldPattern('id', String.raw`\d+`)
  const idBeforeKind = new RegExp(`${id.source}'?,? ?'?kind\\b`, 'g')
  return /\b(parent|labels)'? ?:/.test(text) || text.match(idBeforeKind) ? idBeforeKind : id
}

function fieldPattern(key: string, value: string): RegExp {
  return new RegExp(String.raw`(?<![\w.-])${key}'? ?: ?'?(${value})(?![\w.+/-])`, 'g')
}
