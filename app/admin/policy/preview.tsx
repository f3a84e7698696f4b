'use client'

import { useState, type ReactNode } from 'react'
import useSWRMutation from 'swr/mutation'
import { request, type RequestError } from '@/lib/client/request'
import type { Diagnostic } from '@/lib/policy/model/diagnostics'
import { decodePolicy, MAX_POLICY_BYTES, TOO_LARGE_MESSAGE } from '@/lib/policy/parse/encoding'
import type { PreviewResponse } from '@/lib/server/admin/policy/policy-preview'
import { Card, Row, Stack } from '../../_components/blocks'
import { Failure } from '../../_components/failure'
import { Field } from '../../_components/field'
import { Form } from '../../_components/form'
import { Notice, RoleBadges, type Tone } from '../../_components/notice'
import { Person } from '../../_components/person-link'
import { Table } from '../../_components/table'
import { Text } from '../../_components/text'
import { Differences } from './differences'

const MAX_SHOWN = 200

export function PolicyPreview(): ReactNode {
  const [text, setText] = useState('')
  const [fileError, setFileError] = useState<string>()
  const { data, error, isMutating, trigger, reset } = useSWRMutation<
    PreviewResponse,
    RequestError,
    string,
    string
  >('/api/admin/policy/preview', (url: string, { arg: policy }: { arg: string }) =>
    request<PreviewResponse>(url, 'POST', { policy }),
  )

  async function previewFile(file: File | undefined): Promise<void> {
    if (!file) return
    reset()
    if (file.size > MAX_POLICY_BYTES) return setFileError(TOO_LARGE_MESSAGE)
    const bytes = await file.arrayBuffer().catch(() => null)
    if (!bytes) return setFileError('The file cannot be read.')
    setFileError(undefined)
    const policy = decodePolicy(new Uint8Array(bytes))
    setText(policy)
    await trigger(policy, { throwOnError: false })
  }

  return (
    <Card title="Preview a policy">
      <p>See who would gain or lose a role under a new policy, before you deploy it. Nothing is changed.</p>
      <Form onSubmit={() => trigger(text, { throwOnError: false })}>
        <Field label="Choose a file" error={fileError}>
          {(control) => (
            // A click clears the input, so that choosing the same file again reads it again.
            <input
              {...control}
              type="file"
              onClick={({ currentTarget }) => (currentTarget.value = '')}
              onChange={({ target }) => void previewFile(target.files?.[0])}
            />
          )}
        </Field>
        <Field label="Or paste it" hint="YAML or JSON, up to 1 MiB.">
          {(control) => (
            <textarea
              {...control}
              rows={8}
              spellCheck={false}
              translate="no"
              value={text}
              onChange={({ target }) => {
                setText(target.value)
                reset()
              }}
            />
          )}
        </Field>
        <Row>
          <button type="submit">{isMutating ? 'Comparing…' : 'Preview'}</button>
        </Row>
      </Form>
      {error && <Failure error={error} />}
      <div role="status">{data && !error && !isMutating && <PreviewResult {...data} />}</div>
    </Card>
  )
}

function PreviewResult({
  problems: errors,
  warnings,
  checked,
  changes,
  names,
  isAdminLost,
  differences,
  otherChanges = [],
}: PreviewResponse): ReactNode {
  if (errors.length > 0) {
    return <DiagnosticList tone="bad" title="The app would not start with this policy" diagnostics={errors} />
  }
  const rows = changes
    .toSorted((a, b) => b.lost.length - a.lost.length)
    .slice(0, MAX_SHOWN)
    .map(({ subject, gained, lost }) => ({
      key: subject,
      cells: [
        <Person key="person" name={subject} label={names[subject]} />,
        <RoleBadges key="lost" roles={lost} tone="bad" />,
        <RoleBadges key="gained" roles={gained} tone="warn" />,
      ],
    }))
  const losingCount = changes.filter(({ lost }) => lost.length > 0).length
  const gainingCount = changes.filter(({ gained }) => gained.length > 0).length
  // If the policy would leave no admin, the first warning says so.
  const lockOutCount = isAdminLost ? 1 : 0
  return (
    <Stack>
      <DiagnosticList
        tone="bad"
        title="Admins would be locked out"
        diagnostics={warnings.slice(0, lockOutCount)}
      />
      <DiagnosticList tone="warn" title="Warnings" diagnostics={warnings.slice(lockOutCount)} />
      {differences.length > 0 ? (
        <Differences differences={differences} />
      ) : (
        <p>This policy gives the same access as the current one.</p>
      )}
      <DiagnosticList
        tone="plain"
        title="Changes that do not affect access"
        diagnostics={otherChanges.map((message) => ({ line: null, message }))}
      />
      <Text as="p">
        Of the {checked} people who have signed in, {losingCount} would lose a role and {gainingCount} would
        gain one.
        {changes.length > MAX_SHOWN && ` The first ${MAX_SHOWN} are listed.`}
      </Text>
      <Table
        columns={['Person', 'Would lose', 'Would gain']}
        rows={rows}
        empty="Nobody’s roles would change."
      />
      <small>
        The table includes roles from grants and from IAP_ADMINS. It uses each person’s claims and groups from
        their last visit, so it leaves out people who have never signed in.
      </small>
    </Stack>
  )
}

function DiagnosticList({
  tone,
  title,
  diagnostics,
}: {
  tone: Tone
  title: string
  diagnostics: readonly Diagnostic[]
}): ReactNode {
  const lines = diagnostics
    .slice(0, MAX_SHOWN)
    .map(({ line, message }) => (line === null ? message : `Line ${line}: ${message}`))
  if (diagnostics.length > MAX_SHOWN) lines.push(`And ${diagnostics.length - MAX_SHOWN} more.`)
  return (
    diagnostics.length > 0 && (
      <Notice tone={tone} title={title}>
        {lines.map((line, index) => (
          <Text key={index} as="p">
            {line}
          </Text>
        ))}
      </Notice>
    )
  )
}
