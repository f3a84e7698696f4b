import type { AppConfig } from '@/lib/server/config'

export default {
  name: 'Acme Admin',
  pages: [
    { path: '/refunds', title: 'Refunds', role: 'viewer' },
    { path: '/refunds/[id]', title: 'Order', role: 'viewer' },
    { path: '/refunds/import', title: 'Import orders', role: 'support' },
  ],
  bodyLimits: { '/refunds/import': 5_000_000 },
} satisfies AppConfig
