import {
  Activity,
  AppWindow,
  ClipboardCheck,
  Crosshair,
  FileText,
  House,
  KeyRound,
  ScrollText,
  Users,
} from 'lucide-react'
import { createElement, type ReactNode } from 'react'

const ICONS = new Map([
  ['/', House],
  ['/access/me', House],
  ['/access', KeyRound],
  ['/admin', Activity],
  ['/admin/policy', FileText],
  ['/admin/audit', ScrollText],
  ['/admin/review', ClipboardCheck],
  ['/admin/people', Users],
  ['/audience', Crosshair],
])

/** Shows the icon of a built-in page. A company's pages share one icon. */
export function PageIcon({ path }: { path: string }): ReactNode {
  return createElement(ICONS.get(path) ?? AppWindow, { size: 16 })
}
