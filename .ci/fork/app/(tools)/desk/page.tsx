import { Card } from '@/app/_components/blocks'
import { Button } from '@/components/ui/button'
import { requireRole } from '@/lib/server/access'
import { Ticket } from './ticket'

export const metadata = { title: 'Desk' }

export default async function DeskPage() {
  await requireRole('viewer')
  return (
    <div className="grid gap-4">
      <div id="sample" className="w-80 space-y-2 rounded-md border bg-card p-4">
        <h1 className="text-2xl font-bold">Desk</h1>
        <h2>A bare heading</h2>
        <p className="text-sm text-muted-foreground">
          <small>Small</small> <code>code</code> <a href="/bills">a link</a> <time>today</time>
        </p>
        <ul className="list-disc pl-5">
          <li>An item</li>
        </ul>
        <input aria-label="Bare" placeholder="Bare" />
        <textarea aria-label="Lines" className="border p-2" />
        <button type="submit">Bare</button>
        <Button type="submit" disabled>
          Main
        </Button>
        <Button tone="quiet">Quiet</Button>
      </div>
      <Card title="In one of ours">
        <Ticket />
      </Card>
    </div>
  )
}
