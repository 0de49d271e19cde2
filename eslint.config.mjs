import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import globals from 'globals'
import typescript from 'typescript-eslint'
import imports from './lint/imports.mjs'
import { SQUEEZED, UNNAMED_PATTERN } from './lint/plain-statements.mjs'

const NO_UNUSED_VARIABLES = ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }]

export default defineConfig(
  { ignores: ['lib', '.waybill', 'client/dist', 'client/generated'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    plugins: { imports },
    rules: {
      '@typescript-eslint/no-unused-vars': NO_UNUSED_VARIABLES,
      'no-restricted-syntax': ['error', ...SQUEEZED],
      curly: ['error', 'multi-line'],
    },
  },
  { files: ['src/build/console/*.js'], languageOptions: { globals: globals.browser } },
  { files: ['**/*.js'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: ['src/**/*.ts', 'client/src/**/*.ts', 'web/src/**/*.{ts,tsx}'],
    ignores: ['**/*.test.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/no-unused-vars': NO_UNUSED_VARIABLES,
      'no-restricted-syntax': ['error', ...SQUEEZED, UNNAMED_PATTERN],
      'no-nested-ternary': 'error',
      'imports/no-circles': 'error',
    },
  },
  { files: ['src/**/*.ts'], ignores: ['**/*.test.ts'], rules: { 'imports/layers': 'error' } },
  // The generator imports every decorator that a model might use, types optional JSON as `unknown | null`, and has
  // both ends of a relation import each other.
  {
    files: ['src/model/generated/*'],
    rules: {
      '@typescript-eslint/no-unused-vars': 'off',
      '@typescript-eslint/no-redundant-type-constituents': 'off',
      'imports/no-circles': 'off',
    },
  },
)
