import { createContext, type Context } from 'react'

/** Whether the app has a database, for leaving out links to the pages that need one. */
export const HasDatabaseContext: Context<boolean> = createContext(true)
