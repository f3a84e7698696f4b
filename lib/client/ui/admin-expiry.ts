'use client'

import { createContext, type Context } from 'react'

/** When the reader's admin role ends, if it is just-in-time. A grant that they make must end by then. */
export const AdminExpiryContext: Context<string | null> = createContext<string | null>(null)
