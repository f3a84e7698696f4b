// Internal: made for the built-in pages.
import type { ReactNode } from 'react'
import { AUDIENCE_FORMATS, partNamesOf, AUDIENCE_PARTS, splitAudience } from '@/lib/audience/formats'
import { Facts, Stack } from './blocks'
import { CodeBlock } from './copy'

export function AudienceParts({ audience }: { audience: string }): ReactNode {
  const parsedAudience = splitAudience(audience)
  const parts = parsedAudience
    ? partNamesOf(parsedAudience.deployment).map(
        (name) =>
          [
            AUDIENCE_PARTS[name].label,
            <code translate="no" key={name}>
              {parsedAudience.parts[name]}
            </code>,
          ] as const,
      )
    : []
  return (
    <Stack>
      <CodeBlock text={audience} what="the audience" />
      <Facts
        items={[
          [
            'Deployment',
            parsedAudience
              ? AUDIENCE_FORMATS[parsedAudience.deployment].label
              : 'Not a known kind of deployment',
          ],
          ...parts,
        ]}
      />
    </Stack>
  )
}
