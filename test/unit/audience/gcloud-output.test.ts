import fc from 'fast-check'
import { expect, it } from 'vitest'
import { parse } from 'yaml'
import { parseGcloudOutput } from '@/lib/audience/gcloud-output'
import { SERVICE_ID } from './fixtures'

const project = `createTime: '2024-01-01T00:00:00Z'\nlabels:\n  id: '77'\nname: My Project\nparent:\n  id: '999'\n  type: organization\nprojectId: my-project\nprojectNumber: '42'\n`
const link = 'https://www.googleapis.com/compute/v1/projects/my-project/global/backendServices/web'
const service = `description: ''\niap:\n  enabled: true\n  oauth2ClientId: 42-abc.apps.googleusercontent.com\nid: '${SERVICE_ID}'\nkind: compute#backendService\nname: web\nselfLink: ${link}\n`
const asJson = (text, indent) => JSON.stringify(parse(text), null, indent)

it.each([
  ['YAML', project + service],
  [
    'YAML in the other order, with prompts and CRLF',
    `$ gcloud compute\n${service}$ gcloud projects\n${project}`.replaceAll('\n', '\r\n'),
  ],
  ['JSON', asJson(project, 2) + asJson(service, 2)],
  [
    'compact JSON with a bare number',
    asJson(project) + asJson(service).replace(`"${SERVICE_ID}"`, SERVICE_ID),
  ],
  ['one line', (project + service).replaceAll('\n', ' ')],
  ['YAML with curly quotes', (project + service).replaceAll("'", '’')],
  [
    '--format=flattened',
    `parent.id:   999\nprojectId:   my-project\nprojectNumber: 42\nid:    ${SERVICE_ID}\nname: web`,
  ],
])('reads a project and a backend service pasted as %s', (_, text) => {
  expect(parseGcloudOutput(text)).toEqual({
    deployment: 'global_load_balancer',
    parts: { PROJECT_NUMBER: '42', PROJECT_ID: 'my-project', SERVICE_ID },
    errors: [],
  })
})

it.each([
  ['YAML', project],
  [
    'JSON with the type first',
    '{"parent": {"type": "folder", "id": "999"}, "projectId": "my-project", "projectNumber": "42"}',
  ],
])('finds no service id in a project alone, pasted as %s', (_, text) => {
  expect(parseGcloudOutput(text)).toEqual({
    deployment: null,
    parts: { PROJECT_NUMBER: '42', PROJECT_ID: 'my-project' },
    errors: [],
  })
})

it('reads the region of a regional backend service', () => {
  expect(parseGcloudOutput(service.replace('global', 'regions/us-east1'))).toMatchObject({
    deployment: 'regional_load_balancer',
    parts: { REGION: 'us-east1' },
  })
})

it.each([
  ['two backend services', service + service.replace(SERVICE_ID, '5'), /more than one backend service ID/],
  [
    'a service from another project',
    project + service.replace('my-project', 'other'),
    /is in other, but the project is my-project/,
  ],
  ['an error message from gcloud', 'ERROR: (gcloud.projects.describe) denied', /Found no/],
])('reports an error, and does not guess, for %s', (_, text, error) => {
  expect(parseGcloudOutput(text).errors.join()).toMatch(error)
})

it('gives parts or an error for any text', () => {
  const piece = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.constantFrom(...(project + service).split(/\s/), ' '),
  )
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 40 }), (pieces) => {
      const { parts, errors } = parseGcloudOutput(pieces.join(' '))
      expect(Object.keys(parts).length + errors.length).toBeGreaterThan(0)
      for (const value of Object.values(parts)) expect(value).toMatch(/^[a-z0-9.:-]+$/)
    }),
    { seed: 3, numRuns: 1000 },
  )
})
