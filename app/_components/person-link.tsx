'use client'

import Link from 'next/link'
import { useContext, type ReactNode } from 'react'
import { useRoles } from '@/lib/client/hooks'
import { HasDatabaseContext } from '@/lib/client/ui/has-database'
import { Avatar } from './avatar'
import { Id } from './id'
import styles from './person-link.module.css'

interface Props {
  /** The person's email or account ID. */
  name: string
  /** Shown in place of `name`. */
  label?: string | null
}

/** Shows an email or account ID. For admins it is a link to the person's page, if the app has a database. */
export function PersonLink({ name, label }: Props): ReactNode {
  const id = <Id text={label ?? name} />
  const hasDatabase = useContext(HasDatabaseContext)
  return useRoles().includes('admin') && hasDatabase ? (
    <Link
      className={styles.link}
      href={`/admin/people/${encodeURIComponent(name)}`}
      prefetch={false}
      aria-label={label ?? name}
    >
      {id}
    </Link>
  ) : (
    id
  )
}

/** A `PersonLink` with an avatar. The initials come from `fullName` if it is known. */
export function Person({ fullName, ...link }: Props & { fullName?: string | null }): ReactNode {
  return (
    <span className={styles.person}>
      <Avatar name={fullName ?? link.label ?? link.name} />
      <PersonLink {...link} />
    </span>
  )
}
