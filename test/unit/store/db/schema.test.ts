import { isTable } from 'drizzle-orm'
import { getTableConfig } from 'drizzle-orm/pg-core'
import { expect, it, onTestFinished } from 'vitest'
import * as schema from '@/lib/store/db/schema'
import { POSTGRES_URL } from '../../../support/postgres'
import { openDatabase } from '../../../support/store'

it('schema.ts has the tables and columns that the migrations make, and no others', async () => {
  const { execute, close } = await openDatabase(POSTGRES_URL ? 'postgres' : 'pglite')
  onTestFinished(close)
  const { rows } =
    await execute(`select relname, attname, format_type(atttypid, atttypmod) as type, attnotnull,
      atthasdef or attidentity <> '' as filled
    from pg_attribute join pg_class on pg_class.oid = attrelid
    where relnamespace = current_schema()::regnamespace and relkind = 'r' and attnum > 0 and not attisdropped`)

  const declared = Object.values(schema)
    .filter(isTable)
    .map(getTableConfig)
    .flatMap(({ name, columns }) =>
      columns.map((column) => [
        name,
        column.name,
        column.getSQLType().replace(' (', '('),
        column.notNull,
        column.hasDefault,
      ]),
    )
  expect(declared.map(String).sort()).toEqual(rows.map((row) => String(Object.values(row))).sort())
})
