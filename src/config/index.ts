import { readUsersFile } from '../support/files'
import type { ChainConfig } from './chain'
import { chainsOf } from './chains'
import { readDocument } from './document'
import { type Services, servicesOf } from './services'

export { type ChainConfig, nodeAlone, nodesOf } from './chain'
export { presetOf } from './chains'
export { type Network, NETWORKS } from './presets'
export { networksIn } from './schema'
export { type Endpoint, NO_SERVICES, type PriceSettings, type PriceSource, type Services } from './services'

const FIX = 'Point --config at a YAML or JSON file.'

export function parseConfig(bytes: Uint8Array, named?: string): ChainConfig[] {
  return chainsOf(readDocument(bytes), named)
}

export function loadConfig(file: string, named?: string): ChainConfig[] {
  return readUsersFile(file, (bytes) => parseConfig(bytes, named), FIX)
}

export function parseServices(bytes: Uint8Array): Services {
  return servicesOf(readDocument(bytes))
}

export function loadServices(file: string): Services {
  return readUsersFile(file, parseServices, FIX)
}
