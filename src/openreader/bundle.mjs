// Runs after `tsc`. It is in `src` because SQD Cloud builds with no other folder of code.
import fs from 'node:fs'
import { isBuiltin } from 'node:module'
import path from 'node:path'
import { build } from 'esbuild'

const ROOT = path.join(import.meta.dirname, '../..')
const OPENREADER = '@subsquid/openreader'

const readManifest = (folder) => JSON.parse(fs.readFileSync(path.join(ROOT, folder, 'package.json'), 'utf8'))
const { dependencies } = readManifest('.')
const { version, license } = readManifest(`node_modules/${OPENREADER}`)

/** Only OpenReader's own modules go in. What they import stays a dependency, under its own licence. */
function resolve({ path: specifier }) {
  if (specifier === '@subsquid/apollo-server-core') return { path: './errors.js', external: true }
  if (specifier === 'graphql-parse-resolve-info') return { path: './resolve-info.js', external: true }
  if (specifier.startsWith(`${OPENREADER}/`)) return undefined
  const name = specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/')
  if (isBuiltin(specifier) || name in dependencies) return { external: true }
  return { errors: [{ text: `OpenReader needs ${name}. Add it to the dependencies in package.json.` }] }
}

const PACKAGE_SPECIFIER = /^[^./]/

await build({
  absWorkingDir: ROOT,
  entryPoints: ['./src/openreader/index.ts'],
  outfile: 'lib/openreader/index.js',
  bundle: true,
  platform: 'node',
  target: 'node20',
  banner: {
    js:
      `/*! Modules of ${OPENREADER} ${version}, by Subsquid, under ${license}, whose text is in LICENSE.\n` +
      ' * Source: https://github.com/subsquid/squid-sdk. Only their imports of UserInputError and parseResolveInfo are changed. */',
  },
  plugins: [{ name: 'openreader-only', setup: (hooks) => hooks.onResolve({ filter: PACKAGE_SPECIFIER }, resolve) }],
})
