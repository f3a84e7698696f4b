import js from '@eslint/js'
import next from '@next/eslint-plugin-next'
import { defineConfig } from 'eslint/config'
import reactHooks from 'eslint-plugin-react-hooks'
import ts from 'typescript-eslint'
import { layersRule } from './scripts/lint-layers.js'
import { UPSTREAM_FILES } from './scripts/upstream-files.js'

const forbid = (regex, message) => ({
  'no-restricted-imports': ['error', { patterns: [{ regex, message }] }],
})

const HOUSE_STYLE = defineConfig(
  js.configs.recommended,
  ts.configs.recommendedTypeChecked,
  {
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      // TypeScript reports these itself, in JavaScript files too.
      'no-undef': 'off',
      curly: ['error', 'multi-line'],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  { files: ['**/*.js'], rules: { '@typescript-eslint/explicit-module-boundary-types': 'off' } },
  {
    files: ['**/app/**', 'lib/client/**'],
    ignores: ['bench/**'],
    extends: [next.configs.recommended, reactHooks.configs.flat.recommended],
  },

  { plugins: { 'iap-admin': { rules: { layers: layersRule } } }, rules: { 'iap-admin/layers': 'error' } },
  {
    files: ['*.ts'],
    rules: forbid('(^|/)cli/', 'The app never imports the command or the emulator.'),
  },
  {
    files: ['lib/*.ts', 'lib/{util,audience,iap,google,policy,store,server/notifications}/**'],
    rules: {
      ...forbid('^(next|react|swr)($|/|-)', 'This folder knows nothing of Next or React.'),
      'no-restricted-globals': ['error', 'process', 'fetch'],
    },
  },

  {
    files: ['**/test/**', 'bench/**', '**/*.config.{js,ts}'],
    extends: [ts.configs.disableTypeChecked],
    // Playwright reads a fixture's needs from its first parameter, even when there are none.
    rules: { '@typescript-eslint/explicit-module-boundary-types': 'off', 'no-empty-pattern': 'off' },
  },
)

export default defineConfig(
  { ignores: ['**/.next', '.forks', 'dist', 'public', 'test-results', '**/next-env.d.ts'] },
  // For a company's files too: what guards access, and no matter of taste.
  {
    files: ['**/*.{js,jsx,mjs,cjs,ts,tsx,mts,cts}'],
    languageOptions: { parser: ts.parser },
    linterOptions: { reportUnusedDisableDirectives: 'off' },
    plugins: {
      '@typescript-eslint': ts.plugin,
      ...next.configs.recommended.plugins,
      ...reactHooks.configs.flat.recommended.plugins,
    },
    rules: {
      // `void` would get an un-awaited check past no-floating-promises.
      'no-restricted-syntax': [
        'error',
        {
          selector:
            'CallExpression[callee.name=/^(requireRole|requireAnyRole|getIdentity)$/]:not(AwaitExpression > *, ReturnStatement > *, ArrowFunctionExpression > *)',
          message: 'Await this call directly, or the code after it runs for anybody.',
        },
        {
          selector:
            'Program:has(ImportDeclaration[source.value=/server.access$/] ImportSpecifier[imported.name="forbid"]) CallExpression[callee.name="forbid"]:not(AwaitExpression > *, ReturnStatement > *, ArrowFunctionExpression > *)',
          message: 'Await or return forbid(), or the code after it still runs.',
        },
      ],
    },
  },
  HOUSE_STYLE.map(({ files = ['**'], ...config }) => ({
    ...config,
    files: files.flatMap((file) => UPSTREAM_FILES.map((own) => [file, own, '**/*.{js,jsx,ts,tsx}'].flat())),
  })),
)
