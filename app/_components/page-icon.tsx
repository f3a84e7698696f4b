// Internal: made for the built-in pages.
import {
  Activity,
  AppWindow,
  ClipboardCheck,
  Crosshair,
  FileText,
  House,
  Icon,
  KeyRound,
  ScrollText,
  Users,
  type IconNode,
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

/** Shows a page's icon. `iconNode` is the shape of the one that a company has chosen for its page, if any. */
export function PageIcon({ path, iconNode }: { path: string; iconNode?: IconNode }): ReactNode {
  if (iconNode) return <Icon iconNode={iconNode} size={16} />
  return createElement(ICONS.get(path) ?? AppWindow, { size: 16 })
}
