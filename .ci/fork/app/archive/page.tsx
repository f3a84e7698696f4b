import { requireSupport } from '@/lib/auth'
import { forbid } from '@/lib/server/access'

export default async function ArchivePage() {
  await requireSupport()
  return forbid('The archive is closed.')
}
