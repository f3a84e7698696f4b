'use client'

import { createContext, useContext, useState, type ReactNode } from 'react'

const Roles = createContext<readonly string[]>([])
const Nonce = createContext<string | undefined>(undefined)

/** The person's roles, to hide what they cannot use. It protects nothing: the server checks for itself. */
export function useRoles(): readonly string[] {
  return useContext(Roles)
}

/** For a library that adds style or script elements. */
export function useNonce(): string | undefined {
  return useContext(Nonce)
}

interface Props {
  roles: readonly string[]
  nonce: string | undefined
  children: ReactNode
}

export function HooksProvider({ roles, nonce, children }: Props): ReactNode {
  // Every refresh comes with a new nonce, but the document's policy knows only its first.
  const [first] = useState(() => {
    // Where styled-components and Radix's scroll lock look for it.
    if (typeof window !== 'undefined') Object.assign(window, { __webpack_nonce__: nonce })
    return nonce
  })
  return (
    <Roles value={roles}>
      <Nonce value={first}>{children}</Nonce>
    </Roles>
  )
}
