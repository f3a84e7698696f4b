import { defineConfig } from 'drizzle-kit'

// For a company's own tables. `npx drizzle-kit generate` writes the next migration, and the app runs it.
export default defineConfig({ dialect: 'postgresql', schema: './app/**/tables.ts', out: './migrations' })
