import { closest } from 'fastest-levenshtein'
import type { IconNode } from 'lucide-react'
import iconImports from 'lucide-react/dynamicIconImports'
import { quote } from '../../lib/policy/model/diagnostics'
import type { PageEntry } from '../../lib/server/config'

export function isIconName(name: string): name is keyof typeof iconImports {
  return Object.hasOwn(iconImports, name)
}

export function describeUnknownIcon(name: string): string {
  const nearest = closest(name.slice(0, 100).toLowerCase(), Object.keys(iconImports))
  return `Lucide has no icon ${quote(name)}. Did you mean "${nearest}"? The names are at https://lucide.dev/icons.`
}

/** Returns the shapes of the icons that the pages name. next.config.js embeds these, and no others, in the build. */
export async function loadPageIcons(pages: readonly PageEntry[] = []): Promise<Record<string, IconNode>> {
  const icons: Record<string, IconNode> = {}
  for (const { icon } of pages) {
    if (icon === undefined) continue
    if (!isIconName(icon)) throw new Error(`app.config.ts: ${describeUnknownIcon(icon)}`)
    icons[icon] = (await iconImports[icon]()).__iconData.node
  }
  return icons
}
