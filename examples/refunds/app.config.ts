import type { AppConfig } from '@/lib/server/config'

export default {
  name: 'Acme Admin',
  pages: [
    { path: '/refunds', title: 'Refunds', role: 'viewer', icon: 'receipt' },
    { path: '/refunds/[id]', title: 'Order', role: 'viewer' },
    { path: '/refunds/import', title: 'Import orders', role: 'support', icon: 'upload' },
  ],
  bodyLimits: { '/refunds/import': 5_000_000 },
} satisfies AppConfig
