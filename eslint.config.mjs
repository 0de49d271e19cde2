import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import globals from 'globals'
import typescript from 'typescript-eslint'

/** Keeps a folder from importing any of ours but those named. */
function layer(folder, allowed) {
  const group = ['../*', ...allowed.map((name) => `!../${name}`)]
  const message = `src/${folder} may import only: ${allowed.join(', ') || 'itself'}.`
  return {
    files: [`src/${folder}/*.ts`],
    ignores: ['**/*.test.ts'],
    rules: { 'no-restricted-imports': ['error', { patterns: [{ group, message }] }] },
  }
}

export default defineConfig(
  { ignores: ['lib', '.waybill', 'web/generated'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { rules: { '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }] } },
  { files: ['**/*.js'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: ['src/**/*.ts', 'web/src/**/*.{ts,tsx}'],
    ignores: ['**/*.test.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }] },
  },
  // The generator imports every decorator that a model might use, and types optional JSON as `unknown | null`.
  {
    files: ['src/model/generated/*'],
    rules: { '@typescript-eslint/no-unused-vars': 'off', '@typescript-eslint/no-redundant-type-constituents': 'off' },
  },
  layer('xcm', []),
  layer('observations', ['xcm']),
  layer('scale', ['xcm']),
  layer('mappings', ['xcm', 'scale', 'observations', 'support']),
  layer('correlator', ['xcm', 'scale', 'observations', 'assets', 'config', 'db', 'support']),
  layer('processor', ['xcm', 'scale', 'observations', 'mappings', 'assets', 'config', 'db', 'rpc', 'support']),
  layer('rpc', ['xcm', 'support']),
  layer('sample', ['xcm', 'scale', 'support']),
)
