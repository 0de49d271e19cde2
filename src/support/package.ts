import fs from 'node:fs'
import path from 'node:path'

/** The folder that has `schema.graphql`, `db` and `lib`. It does not depend on the working directory. */
export const PACKAGE_DIR = path.resolve(__dirname, '../..')

/** The path of an entry point that `src/build/bundle.mjs` has built. */
export function bundleFile(name: 'main' | 'child' | 'side-worker'): string {
  return path.join(PACKAGE_DIR, 'lib/bundle', `${name}.mjs`)
}

/** Reads a file that `src/build/data.mjs` has written. */
export function readDataFile(name: string): Buffer {
  return fs.readFileSync(path.join(PACKAGE_DIR, 'lib/data', name))
}

/** `src/build/console.mjs` writes the files of the GraphiQL console into this folder. */
export const CONSOLE_DIR = path.join(PACKAGE_DIR, 'lib/data/console')

export const EXPLORER_DIR = path.join(PACKAGE_DIR, 'lib/web')

export function isExplorerBuilt(): boolean {
  return fs.existsSync(path.join(EXPLORER_DIR, 'index.html'))
}
