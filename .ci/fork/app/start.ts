import '@/lib/orders'

if (!process.env.ORDERS_URL) throw new Error('Set ORDERS_URL.')
