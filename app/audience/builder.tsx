'use client'

import { useState, type ReactNode } from 'react'
import { addPaste, warnOfUnconfirmedProject, type Draft } from '@/lib/audience/draft'
import {
  DEPLOYMENTS,
  findInvalidParts,
  AUDIENCE_FORMATS,
  joinAudience,
  partNamesOf,
  AUDIENCE_PARTS,
  splitAudience,
  type Deployment,
  type Parts,
} from '@/lib/audience/formats'
import { settingLinesFor } from '@/lib/audience/gcloud-commands'
import { parseGcloudOutput } from '@/lib/audience/gcloud-output'
import { Card, Empty, Stack } from '../_components/blocks'
import { CodeBlock } from '../_components/copy'
import { Field, Fields } from '../_components/field'
import { Form } from '../_components/form'
import { Notice } from '../_components/notice'
import { TokenMatch } from './token-match'

export function Builder({ tokenAudience }: { tokenAudience: string }): ReactNode {
  const [deployment, setDeployment] = useState(splitAudience(tokenAudience)?.deployment ?? 'cloud_run')
  const [draft, setDraft] = useState<Draft>({ parts: {} })
  const [pasteError, setPasteError] = useState<string>()
  const parts: Parts = Object.fromEntries(
    Object.entries(draft.parts).map(([name, value]) => [name, value.trim()]),
  )
  const warning = [draft.whyCleared, warnOfUnconfirmedProject({ ...draft, parts })].join(' ').trim()

  function fillFromPaste(text: string): void {
    const output = parseGcloudOutput(text)
    setPasteError((text.trim() && output.errors.join(' ')) || undefined)
    setDraft(addPaste({ ...draft, parts }, output))
    // An ID without its link does not say whether the load balancer is global.
    const keepsRegional =
      deployment === 'regional_load_balancer' && output.parts.SERVICE_ID && !text.includes('global')
    if (output.deployment && !keepsRegional) setDeployment(output.deployment)
  }

  const invalidParts = findInvalidParts({ deployment, parts })
  return (
    <Card title="Build an audience">
      <Form>
        <Fields>
          <Field label="Deployment">
            {(control) => (
              <select
                {...control}
                value={deployment}
                onChange={({ target }) => setDeployment(target.value as Deployment)}
              >
                {DEPLOYMENTS.map((key) => (
                  <option key={key} value={key}>
                    {AUDIENCE_FORMATS[key].label}
                  </option>
                ))}
              </select>
            )}
          </Field>
          {partNamesOf(deployment).map((name) => (
            <Field
              key={name}
              label={AUDIENCE_PARTS[name].label}
              error={parts[name] && invalidParts.includes(name) ? AUDIENCE_PARTS[name].rule : undefined}
            >
              {(control) => (
                <input
                  {...control}
                  spellCheck={false}
                  value={draft.parts[name] ?? ''}
                  onChange={({ target }) =>
                    setDraft({ ...draft, parts: { ...draft.parts, [name]: target.value } })
                  }
                />
              )}
            </Field>
          ))}
        </Fields>
        <Field
          label="Or paste the output of these commands"
          hint="It stays in your browser."
          error={pasteError}
        >
          {(control) => (
            <>
              <CodeBlock text={gcloudDescribeCommands(deployment)} what="the commands" />
              <textarea
                {...control}
                rows={3}
                spellCheck={false}
                onChange={({ target }) => fillFromPaste(target.value)}
              />
            </>
          )}
        </Field>
      </Form>
      {warning && (
        <Notice tone="warn" isUrgent>
          {warning}
        </Notice>
      )}
      {invalidParts.length > 0 || pasteError ? (
        <Empty>The audience appears here once every field is valid.</Empty>
      ) : (
        <AudienceSettings audience={joinAudience({ deployment, parts })} tokenAudience={tokenAudience} />
      )}
    </Card>
  )
}

function gcloudDescribeCommands(deployment: Deployment): string {
  const project = 'gcloud projects describe PROJECT_ID'
  if (deployment === 'cloud_run') return 'gcloud run services describe NAME --region=REGION --format=yaml'
  if (deployment === 'app_engine') return project
  const scope = deployment === 'global_load_balancer' ? '--global' : '--region=REGION'
  return `${project}\ngcloud compute backend-services describe NAME --project=PROJECT_ID ${scope}`
}

function AudienceSettings({
  audience,
  tokenAudience,
}: {
  audience: string
  tokenAudience: string
}): ReactNode {
  const { gcloud, appYaml, terraform } = settingLinesFor(audience)
  const blocks = [
    ['Audience', audience],
    ['gcloud run', gcloud],
    ['app.yaml', appYaml],
    ['Terraform', terraform],
  ] as const
  return (
    <Stack>
      <TokenMatch audience={audience} tokenAudience={tokenAudience} />
      {blocks.map(([name, text]) => (
        <div key={name}>
          <h3 translate={name === 'Audience' ? undefined : 'no'}>{name}</h3>
          <CodeBlock text={text} what={name} />
        </div>
      ))}
    </Stack>
  )
}
