// Bundles the entry points into `lib/bundle`, which is the code that runs. Loading a thousand small modules takes most
// of a process's start, and each process would pay for that again. Every `import()` becomes a chunk of its own, so a
// process still loads only the part that it runs.
import fs from 'node:fs'
import path from 'node:path'
import { build, transform } from 'esbuild'
import ts from 'typescript'
import { filesUsedBy, FOR_NODE, ROOT } from './project.mjs'
import { openReaderStandIns } from './vendor.mjs'

const OUTPUT = path.join(ROOT, 'lib/bundle')

const ENTRY_POINTS = {
  main: 'src/cli/main.ts',
  child: 'src/cli/child.ts',
  'side-worker': 'src/server/dispatch/side-worker.ts',
}

/** Only ES modules can be split into chunks, and they lack these names, which CommonJS code expects. */
const COMMONJS_NAMES = `
import { createRequire as __createRequire } from 'node:module';
const require = __createRequire(import.meta.url), __dirname = import.meta.dirname, __filename = import.meta.filename;`

/** Node 20 has no `navigator`. Without one, `pg` tells its runtime by making a `Response`, which loads all of `fetch`. */
const NAVIGATOR = "globalThis.navigator ??= { userAgent: 'Node.js' };"

/** These packages are optional, and not installed. Their importers work without them. */
const OPTIONAL = ['bufferutil', 'utf-8-validate', 'pg-native', 'pg-query-stream', 'class-validator']

/**
 * These packages work only from `node_modules`. The first reads a file beside its code. In a bundle, Node would warn
 * about the second one's `new Buffer`.
 */
const INSTALLED = ['@substrate/calc', 'xxhashjs']

const FOLDERS_WITH_DECORATORS = /[\\/]src[\\/](model|resolvers)[\\/].*\.ts$/

/**
 * TypeORM and type-graphql read the types of decorated fields, which only TypeScript's compiler emits. They also name
 * tables and GraphQL types after classes, which esbuild would rename. Keeping all names would slow every closure down.
 */
const decorators = {
  name: 'decorators',
  setup(hooks) {
    const { config } = ts.readConfigFile(path.join(ROOT, 'tsconfig.json'), ts.sys.readFile)
    const own = { module: 'esnext', sourceMap: false, inlineSourceMap: true }
    const { options } = ts.convertCompilerOptionsFromJson({ ...config.compilerOptions, ...own }, ROOT)
    hooks.onLoad({ filter: FOLDERS_WITH_DECORATORS }, async ({ path: fileName }) => {
      const compilerOptions = { ...options, outDir: undefined, rootDir: undefined }
      const { outputText } = ts.transpileModule(fs.readFileSync(fileName, 'utf8'), { fileName, compilerOptions })
      return { contents: (await transform(outputText, { keepNames: true, sourcemap: 'inline' })).code }
    })
  },
}

/** These libraries load code that Waybill never runs, and that is half of their size. Each file gets this text instead. */
const UNUSED = [
  // TypeORM has drivers for other databases than Postgres.
  [/typeorm.driver.(?!postgres).+(Driver|QueryRunner)\.js$/, 'module.exports = {}'],
  // Zod has its messages in other languages than English.
  [/zod.v4.locales.index\.js$/, "export { default as en } from './en.js'"],
]

const withoutUnused = {
  name: 'without-unused',
  setup: (hooks) =>
    hooks.onLoad({ filter: /node_modules.(typeorm|zod)/ }, ({ path: file }) => {
      const [, contents] = UNUSED.find(([pattern]) => pattern.test(file)) ?? []
      return contents === undefined ? undefined : { contents }
    }),
}

/** Resolves to the files whose code was bundled. */
export async function bundleEntryPoints() {
  fs.rmSync(OUTPUT, { recursive: true, force: true })
  const result = await build({
    ...FOR_NODE,
    entryPoints: ENTRY_POINTS,
    outdir: OUTPUT,
    outExtension: { '.js': '.mjs' },
    format: 'esm',
    splitting: true,
    // V8 keeps a script's text in memory. Names stay, so that a stack trace is readable without the source maps too.
    minifyWhitespace: true,
    lineLimit: 500,
    legalComments: 'none',
    sourcemap: true,
    sourcesContent: false,
    banner: { js: COMMONJS_NAMES + NAVIGATOR },
    external: [...OPTIONAL, ...INSTALLED],
    plugins: [openReaderStandIns, decorators, withoutUnused],
  })
  return filesUsedBy(result)
}
