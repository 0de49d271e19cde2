// Copies the code that Waybill uses from two packages into the modules of `lib` that run outside the bundle. OpenReader
// needs two of its imports replaced, and `lib/sample` must work without viem, which takes 100 MB with its dependencies.
import path from 'node:path'
import { build } from 'esbuild'
import { filesUsedBy, FOR_NODE, ROOT } from './project.mjs'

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

/** Only OpenReader's own modules are copied. The packages that they import are loaded from `node_modules`. */
function resolveForOpenReader({ path: specifier }) {
  if (specifier in STAND_INS) return { path: `./${STAND_INS[specifier]}.js`, external: true }
  return specifier.startsWith(`${OPENREADER}/`) ? undefined : { external: true }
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
