import type { Deployment, Parts } from './formats'

export interface GcloudOutput {
  deployment: Deployment | null
  parts: Parts
  errors: string[]
}

/**
 * Reads pasted output of `gcloud projects describe` and `gcloud compute backend-services describe`. It scans
 * the text, because a parser would not read two outputs in one paste or YAML that has lost its line breaks,
 * and because an id has more digits than a JavaScript number holds.
 */
export function parseGcloudOutput(pasted: string): GcloudOutput {
  const text = pasted.replace(/[‘’“”"]/g, "'").replace(/\s+/g, ' ')

  const errors: string[] = []
  function findSingle(what: string, pattern: RegExp): string | undefined {
    const found = [...new Set(Array.from(text.matchAll(pattern), (match) => match[1]))]
    if (found.length > 1) errors.push(`Found more than one ${what}. Paste the output for just one.`)
    return found.length === 1 ? found[0] : undefined
  }

  // A project's output also has `id` fields: its parent's, and perhaps a label's. gcloud sorts keys, so the
  // service's own id comes right before `kind`. Any other `id` counts only if the text has no parent or
  // labels.
  const id = fieldPattern('id', String.raw`\d+`)
  const idBeforeKind = new RegExp(`${id.source}'?,? ?'?kind\\b`, 'g')
  const hasNestedIds = /\b(parent|labels)'? ?:/.test(text)
  const found: Parts = {
    PROJECT_NUMBER: findSingle('project number', fieldPattern('projectNumber', String.raw`\d+`)),
    PROJECT_ID: findSingle('project ID', fieldPattern('projectId', '[a-z][a-z0-9.:-]*')),
    REGION: findSingle('region', /\/regions\/([a-z0-9-]+)\/backendServices\//g),
    SERVICE_ID: findSingle(
      'backend service ID',
      hasNestedIds || text.match(idBeforeKind) ? idBeforeKind : id,
    ),
  }
  const parts: Parts = Object.fromEntries(Object.entries(found).filter(([, value]) => value))

  const serviceProject = /\/projects\/([a-z][^/ ]*)\/(?:global|regions\/[^/ ]+)\/backendServices\//.exec(
    text,
  )?.[1]
  if (serviceProject && parts.PROJECT_ID && serviceProject !== parts.PROJECT_ID) {
    errors.push(`The backend service is in ${serviceProject}, but the project is ${parts.PROJECT_ID}.`)
    delete parts.PROJECT_NUMBER
  }
  if (Object.keys(parts).length === 0 && errors.length === 0) {
    errors.push('Found no projectNumber, projectId or id here. Paste the whole output of the command.')
  }
  const loadBalancer = parts.REGION ? 'regional_load_balancer' : 'global_load_balancer'
  return { deployment: parts.SERVICE_ID ? loadBalancer : null, parts, errors }
}

function fieldPattern(key: string, value: string): RegExp {
  return new RegExp(String.raw`(?<![\w.-])${key}'? ?: ?'?(${value})(?![\w.+-])`, 'g')
}
