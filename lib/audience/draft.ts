// Collects the parts of an audience over several pastes. Values of two projects must never make one audience.
import type { Parts } from './formats'
import type { GcloudOutput } from './gcloud-output'

export interface Draft {
  parts: Parts
  /** The project that a paste has named. Its number is known only from the project's own description. */
  project?: { id: string; number?: string }
  /** Says why the latest paste has cleared the earlier values. */
  whyCleared?: string
}

export function addPaste(draft: Draft, output: GcloudOutput): Draft {
  const { parts: pasted, describesProject } = output
  const differing = (['PROJECT_ID', 'PROJECT_NUMBER'] as const).find(
    (name) => draft.parts[name] && pasted[name] && draft.parts[name] !== pasted[name],
  )
  if (differing) {
    return {
      ...addPaste({ parts: {} }, output),
      whyCleared: `This is from the project ${pasted[differing]}, so the values from ${draft.parts[differing]} were cleared.`,
    }
  }
  const parts = { ...draft.parts, ...pasted }
  const id = pasted.PROJECT_ID
  if (!id || (id === draft.project?.id && !describesProject)) return { parts, project: draft.project }
  return { parts, project: { id, number: describesProject && pasted.PROJECT_NUMBER } }
}

/** Warns for as long as nothing shows that the draft's number is that of the project which a paste has named. */
export function warnOfUnconfirmedProject({ parts, project }: Draft): string | undefined {
  const number = parts.PROJECT_NUMBER
  if (!project || !number || number === project.number) return undefined
  return `Check that ${number} is the number of the project ${project.id}.`
}
