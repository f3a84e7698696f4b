import { requireSupport } from '@/lib/auth'

export const metadata = { title: 'Notes' }

/** As a fork without Tailwind would write it. */
export default async function NotesPage() {
  await requireSupport()
  return (
    <>
      <h1>Notes</h1>
      <p style={{ color: 'var(--muted)', borderBottom: '0.5rem solid var(--accent)' }}>In our colours</p>
      <button>Bare</button>
    </>
  )
}
