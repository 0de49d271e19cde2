import fs from 'node:fs'
import { codeOf, messageOf, SetupError } from '../support/errors'
import { type ChainConfig, chainsOf } from './chains'
import { readDocument } from './document'

export { type ChainConfig, nodeAlone, nodesOf, presetOf } from './chains'
export { type Network, NETWORKS } from './presets'
export { networksIn } from './schema'

const UNREADABLE = new Map([
  ['ENOENT', 'no such file'],
  ['EISDIR', 'this is a folder'],
  ['EACCES', 'permission denied'],
])

export function parseConfig(bytes: Uint8Array, named?: string): ChainConfig[] {
  return chainsOf(readDocument(bytes), named)
}

export function loadConfig(file: string, named?: string): ChainConfig[] {
  try {
    return parseConfig(fs.readFileSync(file), named)
  } catch (error) {
    if (error instanceof SetupError) throw new SetupError(`${file}: ${error.message}`)
    const cause = UNREADABLE.get(codeOf(error) ?? '') ?? messageOf(error)
    throw new SetupError(`${file}: ${cause}. Point --config at a YAML or JSON file.`)
  }
}
