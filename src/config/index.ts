import fs from 'node:fs'
import { codeOf, messageOf, SetupError } from '../support/errors'
import { readDocument } from './document'
import { type ChainConfig, chainsOf } from './schema'

export { type Network, NETWORKS } from './presets'
export { type ChainConfig, nodesOf, normalizeChainId, presetOf } from './schema'

const UNREADABLE = new Map([
  ['ENOENT', 'no such file'],
  ['EISDIR', 'this is a folder'],
  ['EACCES', 'permission denied'],
])

export function parseConfig(bytes: Uint8Array): ChainConfig[] {
  return chainsOf(readDocument(bytes))
}

export function loadConfig(file: string): ChainConfig[] {
  try {
    return parseConfig(fs.readFileSync(file))
  } catch (error) {
    if (error instanceof SetupError) throw new SetupError(`${file}: ${error.message}`)
    const cause = UNREADABLE.get(codeOf(error) ?? '') ?? messageOf(error)
    throw new SetupError(`${file}: ${cause}. Point --config at a YAML or JSON file.`)
  }
}
