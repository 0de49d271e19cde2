// Copies the code that Waybill uses from two packages into `lib`, so that users don't have to install them. OpenReader
// would bring graphql 15 and Apollo 3, and viem takes 100 MB with its dependencies.
import { isBuiltin } from 'node:module'
import path from 'node:path'
import { build } from 'esbuild'
import { filesUsedBy, FOR_NODE, readManifest, ROOT } from './project.mjs'

const { dependencies } = readManifest('.')

const OPENREADER = '@subsquid/openreader'
const PACKAGE_SPECIFIER = /^[^./]/

/** Two imports of OpenReader are replaced by these modules in `src/openreader`. */
const STAND_INS = { '@subsquid/apollo-server-core': 'errors', 'graphql-parse-resolve-info': 'resolve-info' }

const isInOpenReader = (file) => file.includes(path.join('node_modules', OPENREADER))

/** An esbuild plugin that makes those replacements in a bundle that is built from the source. */
export const openReaderStandIns = {
  name: 'openreader-stand-ins',
  setup(hooks) {
    hooks.onResolve({ filter: new RegExp(`^(${Object.keys(STAND_INS).join('|')})$`) }, ({ path: name, importer }) =>
      isInOpenReader(importer) ? { path: path.join(ROOT, `src/openreader/${STAND_INS[name]}.ts`) } : undefined,
    )
  },
}

/** Only OpenReader's own modules are copied. The packages that they import stay dependencies. */
function resolveForOpenReader({ path: specifier }) {
  if (specifier in STAND_INS) return { path: `./${STAND_INS[specifier]}.js`, external: true }
  if (specifier.startsWith(`${OPENREADER}/`)) return undefined
  const name = specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/')
  if (isBuiltin(specifier) || name in dependencies) return { external: true }
  return { errors: [{ text: `OpenReader needs ${name}. Add it to the dependencies in package.json.` }] }
}

/** Replaces the output of `tsc` for two modules. Resolves to the files whose code was copied. */
export async function bundleVendored() {
  const openReaderOnly = {
    name: 'openreader-only',
    setup: (hooks) => hooks.onResolve({ filter: PACKAGE_SPECIFIER }, resolveForOpenReader),
  }
  const bundle = (name, plugins) =>
    build({ ...FOR_NODE, entryPoints: [`./src/${name}.ts`], outfile: `lib/${name}.js`, plugins })
  const results = await Promise.all([bundle('openreader/index', [openReaderOnly]), bundle('support/abi', [])])
  return results.flatMap(filesUsedBy)
}
