'use client'

import { createContext, useContext, useState, type ReactNode } from 'react'
import { HasDatabaseContext } from './ui/has-database'

const RolesContext = createContext<readonly string[]>([])
const NonceContext = createContext<string | undefined>(undefined)

/**
 * Returns the person's roles, for hiding controls that they cannot use. Hiding a control protects nothing, so
 * the server must check the role too.
 */
export function useRoles(): readonly string[] {
  return useContext(RolesContext)
}

/** Returns the nonce of the content security policy, for a library that adds style or script elements. */
export function useNonce(): string | undefined {
  return useContext(NonceContext)
}

interface Props {
  roles: readonly string[]
  nonce: string | undefined
  hasDatabase?: boolean
  children: ReactNode
}

export function HooksProvider({ roles, nonce, hasDatabase = true, children }: Props): ReactNode {
  // Each router refresh brings a new nonce, but the document's content security policy allows only the first
  // one.
  const [firstNonce] = useState(() => {
    // styled-components and Radix's scroll lock read the nonce from this global.
    if (typeof window !== 'undefined') Object.assign(window, { __webpack_nonce__: nonce })
    return nonce
  })
  return (
    <RolesContext value={roles}>
      <NonceContext value={firstNonce}>
        <HasDatabaseContext value={hasDatabase}>{children}</HasDatabaseContext>
      </NonceContext>
    </RolesContext>
  )
}
