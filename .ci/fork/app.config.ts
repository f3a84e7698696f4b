import type { AppConfig } from '@/lib/server/config'
import { ROLES } from './lib/roles'

const reports = Array.from({ length: 27 }, (_, index) => ({
  path: `/reports/r${index}`,
  title: `Report ${index}`,
  role: ROLES.support,
  group: ['Sales', 'Stock', 'Shipping'][index % 3],
}))

export default {
  name: 'Acme Desk',
  logo: '/logo.svg',
  accent: '#0b6b49',
  home: '/desk',
  hidden: ['/audience'],
  pages: [
    { path: '/desk', title: 'Desk', role: 'viewer', group: 'Support' },
    { path: '/notes', title: 'Notes', role: ROLES.support, group: 'Support' },
    { path: '/bills', title: 'Bills', anyRole: [ROLES.support, ROLES.billing], group: 'Money' },
    { path: '/archive', title: 'Archive', role: ROLES.support, group: 'Support' },
    ...reports,
  ],
  redirects: { '/old': '/desk' },
  next: { serverExternalPackages: ['pdfkit'] },
  guards: ['supportAction'],
  onStart: () => import('./app/start'),
} satisfies AppConfig
