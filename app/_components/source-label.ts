// Internal: made for the built-in pages.
import type { Identity, Source } from '@/lib/iap/identity'

export const SOURCE_LABELS: Record<Source, string> = {
  google: 'Google account',
  workforce: 'Workforce federation',
  identity_platform: 'Identity Platform',
  unknown: 'Unknown kind of identity',
}

export function sourceLabelOf({ source, email }: Pick<Identity, 'source' | 'email'>): string {
  return source === 'google' && email?.endsWith('.gserviceaccount.com')
    ? 'Service account'
    : SOURCE_LABELS[source]
}
