import pg from 'pg'

const shared = globalThis as { orders?: pg.Pool }

/** A second database. Each bundle has its own copy of this module, and so the pool is kept on globalThis. */
export const orders = (shared.orders ??= new pg.Pool({ connectionString: process.env.ORDERS_URL }))
