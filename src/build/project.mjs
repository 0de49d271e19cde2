import fs from 'node:fs'
import path from 'node:path'

export const ROOT = path.join(import.meta.dirname, '../..')

/** The settings that every use of esbuild shares. */
export const FOR_NODE = { absWorkingDir: ROOT, bundle: true, platform: 'node', target: 'node20', metafile: true }

/** Reads the `package.json` of a folder, whose path is relative to the project's root. */
export function readManifest(folder) {
  return JSON.parse(fs.readFileSync(path.join(ROOT, folder, 'package.json'), 'utf8'))
}

/** Lists the files from which esbuild took code. It also reads files whose code turns out to be unused. */
export function filesUsedBy({ metafile }) {
  return Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs))
}
