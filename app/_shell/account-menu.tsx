import { ChevronDown, LogOut } from 'lucide-react'
import type { ReactNode } from 'react'
import { signOutUrlFor } from '@/lib/client/session/iap-urls'
import { labelOf, type Identity } from '@/lib/iap/identity'
import { Avatar } from '../_components/avatar'
import { Id } from '../_components/id'
import { RoleBadges } from '../_components/notice'
import { sourceLabelOf } from '../_components/source-label'
import { Literal, Text } from '../_components/text'
import styles from './account-menu.module.css'
import { UtcSwitch } from './utc-switch'

const MENU_ID = 'iap-admin-account'

export function AccountMenu({
  identity,
  roles,
}: {
  identity: Identity
  roles: readonly string[]
}): ReactNode {
  const displayName = labelOf(identity)
  const avatarName = identity.name ?? displayName
  const provider = identity.source === 'google' ? 'Google' : 'your identity provider'
  return (
    <>
      <button
        type="button"
        className={styles.button}
        data-button="quiet"
        popoverTarget={MENU_ID}
        aria-label={`Account: ${displayName}`}
      >
        <Avatar name={avatarName} size={26} />
        <span className={styles.name}>
          <Id text={displayName} />
        </span>
        <ChevronDown size={14} />
      </button>
      <div id={MENU_ID} popover="auto" className={styles.menu}>
        <div className={styles.person}>
          <Avatar name={avatarName} size={36} />
          <div>
            <strong>{identity.name ? <Literal>{identity.name}</Literal> : <Id text={displayName} />}</strong>
            <p>
              <small>{identity.name ? <Id text={displayName} /> : sourceLabelOf(identity)}</small>
            </p>
          </div>
        </div>
        <div className={styles.roles}>
          <small>Roles</small> <RoleBadges roles={roles} />
        </div>
        <div>
          <UtcSwitch />
        </div>
        <div>
          <a className={styles.item} href={signOutUrlFor(identity.source)}>
            <LogOut size={16} />
            Sign out
          </a>
          <Text as="small">
            You stay signed in to {provider}, which may sign you straight back in here. On a shared computer,
            sign out there too.
          </Text>
        </div>
      </div>
    </>
  )
}
