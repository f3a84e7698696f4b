import type { Driver } from './driver'

export type DatabaseLocation = { kind: 'postgres'; url: string } | { kind: 'pglite'; folder: string }

/** Loads only the driver that is asked for: PGlite takes hundreds of megabytes. */
export async function openDriver(location: DatabaseLocation): Promise<Driver> {
  return location.kind === 'postgres'
    ? (await import('./postgres')).openPostgres(location.url)
    : (await import('./pglite')).openPglite(location.folder)
}
