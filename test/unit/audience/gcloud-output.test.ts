import fc from 'fast-check'
import { expect, it } from 'vitest'
import { parse } from 'yaml'
import { addPaste, warnOfUnconfirmedProject } from '@/lib/audience/draft'
import { parseGcloudOutput } from '@/lib/audience/gcloud-output'
import { SERVICE_ID } from './fixtures'

const project = `createTime: '2024-01-01T00:00:00Z'\nlabels:\n  id: '77'\nname: My Project\nparent:\n  id: '999'\n  type: organization\nprojectId: my-project\nprojectNumber: '42'\n`
const link = 'https://www.googleapis.com/compute/v1/projects/my-project/global/backendServices/web'
const service = `description: ''\niap:\n  enabled: true\n  oauth2ClientId: 42-abc.apps.googleusercontent.com\nid: '${SERVICE_ID}'\nkind: compute#backendService\nname: web\nselfLink: ${link}\n`
const otherUrl = 'https://billing-999999999999.us-east1.run.app'
const runYaml = `apiVersion: serving.knative.dev/v1
kind: Service
metadata:
  labels:
    cloud.googleapis.com/location: europe-west1
  name: admin-2
  namespace: '123456789012'
  selfLink: /apis/serving.knative.dev/v1/namespaces/123456789012/services/admin-2
spec:
  template: { spec: { containers: [{ env: [{ name: URL, value: '${otherUrl}' }] }] } }
`
const runText = `✔ Service admin-2 in region europe-west1

URL:     https://admin-2-123456789012.europe-west1.run.app
Ingress: all
  Env vars:
    BILLING_URL  ${otherUrl}
`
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
    describesProject: true,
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
    describesProject: true,
    errors: [],
  })
})

const RUN_PARTS = { REGION: 'europe-west1', SERVICE_NAME: 'admin-2' }
const NUMBER = { PROJECT_NUMBER: '123456789012' }

it.each([
  ['Cloud Run’s text', runText, 'cloud_run', { ...RUN_PARTS, ...NUMBER }],
  ['Cloud Run’s YAML', runYaml, 'cloud_run', { ...RUN_PARTS, ...NUMBER }],
  ['Cloud Run’s JSON', asJson(runYaml, 2), 'cloud_run', { ...RUN_PARTS, ...NUMBER }],
  [
    'Cloud Run’s text with an older URL',
    runText.replace(/-123456789012\S+/, '-a1b2c3-ew.a.run.app'),
    'cloud_run',
    RUN_PARTS,
  ],
  [
    'an App Engine app',
    'id: my-project\nlocationId: europe-west\nname: apps/my-project',
    'app_engine',
    { PROJECT_ID: 'my-project' },
  ],
  [
    'two bare numbers',
    `$ gcloud projects\r\n123456789012\r\n$ gcloud compute\r\n${SERVICE_ID}\r\n`,
    'global_load_balancer',
    { ...NUMBER, SERVICE_ID },
  ],
  [
    'two bare numbers in the other order',
    `${SERVICE_ID}\n123456789012`,
    'global_load_balancer',
    { ...NUMBER, SERVICE_ID },
  ],
])('reads %s', (_, text, deployment, parts) => {
  expect(parseGcloudOutput(text)).toEqual({ deployment, parts, errors: [] })
})

it('reads the region of a regional backend service', () => {
  expect(parseGcloudOutput(service.replace('global', 'regions/us-east1'))).toMatchObject({
    deployment: 'regional_load_balancer',
    parts: { REGION: 'us-east1' },
  })
})

it.each([
  ['two backend services', service + service.replace(SERVICE_ID, '5'), /Backend service ID: found both/],
  [
    'a service from another project',
    project + service.replace('my-project', 'other'),
    /found both my-project and other/,
  ],
  ['a URL map', `defaultService: ${link}\nid: '${SERVICE_ID}'\nkind: compute#urlMap`, /urlMap/],
  ['a forwarding rule', `${project}id: '${SERVICE_ID}'\nkind: compute#forwardingRule`, /forwardingRule/],
  ['two numbers that could both be projects', '123456789012\n210987654321', /Project number: found both/],
  ['a Cloud Run service from another project', project + runYaml, /found both 42 and 123456789012/],
  ['an error message from gcloud', 'ERROR: (gcloud.projects.describe) denied', /Found no/],
])('reports an error, and does not guess, for %s', (_, text, error) => {
  expect(parseGcloudOutput(text)).toEqual({
    deployment: null,
    parts: {},
    errors: [expect.stringMatching(error)],
  })
})

const otherService = service.replace('my-project', 'other')
const pasteAll = (texts) => texts.map(parseGcloudOutput).reduce(addPaste, { parts: {} })

it.each([
  [project, otherService],
  [otherService, project],
])('never joins the values of two projects that were pasted one after the other (%#)', (first, second) => {
  const { parts, whyCleared } = pasteAll([first, second])
  expect(parts).toEqual(parseGcloudOutput(second).parts)
  expect(whyCleared).toContain('cleared')
})

it.each([
  ['a project and its service', [project, service], false],
  ['a service and its project', [service, project], false],
  ['a number and a service', ['123456789012', service], true],
  ['a service and a number', [service, '123456789012'], true],
  ['a number and a service in one paste', [`123456789012\n${service}`], true],
  ['a number and a service, and more typing', ['123456789012', service, `${service} `], true],
])('asks to check the project number only if nothing confirms it, after %s', (_, texts, isAsked) => {
  const draft = pasteAll(texts)
  expect(draft.parts).toMatchObject({ SERVICE_ID, PROJECT_NUMBER: expect.any(String) })
  expect(warnOfUnconfirmedProject(draft)).toBe(
    isAsked ? 'Check that 123456789012 is the number of the project my-project.' : undefined,
  )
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
