import type { ReactNode } from 'react'
import type { RequestError } from '@/lib/client/request'
import type { Problem } from '@/lib/refusal'
import { WithContactLink } from './contact-link'
import { Notice } from './notice'
import { Literal, Text } from './text'

export function Failure({ error, retry }: { error: RequestError; retry?: () => void }): ReactNode {
  const { problem, message } = error
  const action = retry ? (
    <button type="button" onClick={retry}>
      Try again
    </button>
  ) : (
    problem?.requestUrl && <RequestLink {...problem} />
  )
  return (
    <Notice tone="bad" title={problem?.title} action={action} isUrgent>
      {problem?.pieces ? (
        <ProblemText {...problem} />
      ) : (
        <WithContactLink text={message} contact={problem?.contact} />
      )}{' '}
      {problem && <RefusalCode {...problem} />}
    </Notice>
  )
}

/** @internal */
export function ProblemText({
  pieces,
  detail,
  nextStep,
  contact,
  roleDescriptions = {},
}: Problem): ReactNode {
  const text = pieces ? [...pieces.detail, ' ', ...pieces.nextStep] : `${detail} ${nextStep}`
  return (
    <>
      <WithContactLink text={text} contact={contact} />
      {Object.entries(roleDescriptions).map(([role, description]) => (
        <Text key={role}>
          {' '}
          About the role <Literal>{role}</Literal>: {description}
        </Text>
      ))}
    </>
  )
}

/** @internal */
export function RequestLink({ requestUrl, pendingRequest }: Problem): ReactNode {
  return (
    <a href={requestUrl} data-button="plain">
      {pendingRequest ? 'View your request' : 'Request access'}
    </a>
  )
}

/** @internal Shows what an operator needs to find a refusal in the log. */
export function RefusalCode({ code, reference }: Problem): ReactNode {
  return (
    <small>
      <code translate="no">{reference ? `${code} · reference ${reference}` : code}</code>
    </small>
  )
}
