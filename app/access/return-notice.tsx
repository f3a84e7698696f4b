import { ArrowRight } from 'lucide-react'
import { useEffect, useState, type ReactNode } from 'react'
import { useOverlays } from '@/lib/client/ui/overlays'
import type { AccessRequest } from '@/lib/store/model/access-request'
import { Notice } from '../_components/notice'
import { Literal } from '../_components/text'
import { Time } from '../_components/time'

/** The redirect waits long enough for the person to read that their request was approved. */
const REDIRECT_DELAY_MS = 5000

export interface ReturnPage {
  url: string
  title: string
}

interface Props {
  /** The request that gives the person the role, once there is one. */
  granted: AccessRequest | undefined
  /** Why the person cannot use that role now, if they cannot. The page would then refuse them again. */
  obstacle: string | undefined
  page: ReturnPage
}

/** Leads the person back to the page that refused them, once they have the role that it needs. */
export function ReturnNotice({ granted, obstacle, page: { url, title } }: Props): ReactNode {
  // Only a role that arrives while this page is open redirects. Otherwise the Back button could never return
  // here. An open dialog or a typed comment stops the redirect, so that nothing typed is lost.
  const [mayRedirect, setMayRedirect] = useState(granted === undefined)
  const { dialogs } = useOverlays()
  const willRedirect = granted !== undefined && !obstacle && mayRedirect && dialogs.length === 0
  useEffect(() => {
    if (!willRedirect) return
    const timer = setTimeout(() => {
      if ([...document.querySelectorAll<HTMLInputElement>('main input')].some(({ value }) => value !== '')) {
        setMayRedirect(false)
      } else location.assign(url)
    }, REDIRECT_DELAY_MS)
    return () => clearTimeout(timer)
  }, [willRedirect, url])

  if (!granted?.expiresAt) return null
  const grantedRole = (
    <>
      You were granted the role <Literal>{granted.role}</Literal>
    </>
  )
  if (obstacle) {
    return (
      <Notice tone="warn" title={<>{grantedRole}, but you cannot use it right now</>} isUrgent>
        {obstacle} The grant expires <Time at={granted.expiresAt} />.
      </Notice>
    )
  }
  const button = (
    <a href={url} data-button="primary">
      <span>{`Open ${title}`}</span>
      <ArrowRight size={16} />
    </a>
  )
  return (
    <Notice tone="good" title={grantedRole} action={button} isUrgent>
      It expires <Time at={granted.expiresAt} />.{' '}
      {willRedirect && 'The page opens by itself in a few seconds.'}
    </Notice>
  )
}
