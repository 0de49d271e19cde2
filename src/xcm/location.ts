import { digitsOf, field, integerOf, oneOrMany } from '../support/values'
import { hashOf, toBytes } from './bytes'
import { type ChainId, isRelay, networkOf, paraIdOf } from './chain'
import { type Hex, hexOf, kindOf, payloadOf, unversion } from './value'

/** One part of a path, the same in every XCM version: `parachain:1000`, `pallet:50`, `account:0x…`. */
export type Junction = string

/** A location relative to some chain. */
export interface Location {
  parents: number
  interior: Junction[]
}

/** An absolute location, which begins with the network. It is the same on every chain. */
export type UniversalLocation = Junction[]

/** The variants of XCM's `Junctions`. `Null` is version 0's `Here`. */
const JUNCTIONS_VARIANT = /^(Here|Null|X\d)$/

export function readLocation(versioned: unknown): Location | undefined {
  const { value } = unversion(versioned)
  const parents = integerOf(field(value, 'parents'))
  const path = parents === undefined ? value : field(value, 'interior')
  if (!JUNCTIONS_VARIANT.test(kindOf(path) ?? '')) return undefined

  const junctions = oneOrMany(field(path, 'value'))
  // Version 0 has no count of parents: it spells each one out as a junction.
  const interior = junctions.filter((junction) => kindOf(junction) !== 'Parent')
  return { parents: parents ?? junctions.length - interior.length, interior: interior.map(readJunction) }
}

function readJunction(junction: unknown): Junction {
  const value = payloadOf(junction)
  switch (kindOf(junction)) {
    case 'Parachain':
      return `parachain:${digitsOf(field(value, 'id') ?? value)}`
    case 'PalletInstance':
      return `pallet:${digitsOf(value)}`
    case 'GeneralIndex':
      return `index:${digitsOf(field(value, 'id') ?? value)}`
    case 'GeneralKey':
      return `key:${unpaddedKey(value)}`
    case 'AccountId32':
    case 'AccountKey20':
      return `account:${hexOf(field(junction, 'id', 'key'))}`
    case 'AccountIndex64':
      return `accountIndex:${digitsOf(field(junction, 'index'))}`
    case 'Plurality':
      return `plurality:${kindOf(field(junction, 'id'))?.toLowerCase()}`
    case 'GlobalConsensus':
      return `network:${readNetwork(value)}`
    default:
      return `other:${kindOf(junction)}`
  }
}

const MAX_KEY_BYTES = 64

function unpaddedKey(key: unknown): Hex | undefined {
  const length = integerOf(field(key, 'length'))
  const bytes = length === undefined ? hexOf(key) : hexOf(field(key, 'data'))?.slice(0, 2 + length * 2)
  // Old versions let a caller write a key of any length. A long key is shortened, because an id must fit a database
  // index.
  return bytes && toBytes(bytes).length > MAX_KEY_BYTES ? hashOf(toBytes(bytes)) : bytes
}

export function readNetwork(network: unknown): string {
  const kind = kindOf(network) ?? 'unknown'
  if (kind === 'Ethereum') return `ethereum:${digitsOf(field(network, 'chainId'))}`
  return hexOf(field(network, 'value', 'blockHash')) ?? kind.toLowerCase()
}

/** Makes `location`, which is relative to `chain`, absolute. Returns undefined if the location has too many parents. */
export function resolve(location: Location, chain: ChainId): UniversalLocation | undefined {
  const home = universalLocationOf(chain)
  if (location.parents > home.length) return undefined
  const universal = [...home.slice(0, home.length - location.parents), ...location.interior]
  return universal[0]?.startsWith('network:') ? universal : undefined
}

export function readUniversalLocation(versioned: unknown, chain: ChainId): UniversalLocation | undefined {
  const location = readLocation(versioned)
  return location && resolve(location, chain)
}

/** Returns the shortest location that names `universal` relative to `chain`. */
export function reanchor(universal: UniversalLocation, chain: ChainId): Location {
  const home = universalLocationOf(chain)
  let shared = 0
  while (shared < home.length && home[shared] === universal[shared]) shared++
  return { parents: home.length - shared, interior: universal.slice(shared) }
}

export function chainOf([network = '', next = '']: UniversalLocation): ChainId {
  const name = valueOf(network)
  if (name.startsWith('ethereum:')) return name
  return `${name}:${next.startsWith('parachain:') ? valueOf(next) : 0}`
}

/** A location's public id: its chain, then the path inside that chain. */
export function idOf(universal: UniversalLocation): string {
  const chain = chainOf(universal)
  return [chain, ...universal.slice(universalLocationOf(chain).length)].join('/')
}

/** The reverse of `idOf`, for chains and assets alike. */
export function universalLocationOf(id: string): UniversalLocation {
  const [chain = '', ...inside] = id.split('/')
  if (networkOf(chain) === 'ethereum') return [`network:${chain}`, ...inside]
  const parachain = isRelay(chain) ? [] : [`parachain:${paraIdOf(chain)}`]
  return [`network:${networkOf(chain)}`, ...parachain, ...inside]
}

/** The account at the end of a path, if it ends in one. */
export function accountAt(path: Junction[]): Hex | undefined {
  const last = path.at(-1)
  return last?.startsWith('account:') ? valueOf(last) : undefined
}

export function valueOf(junction: Junction): string {
  return junction.slice(junction.indexOf(':') + 1)
}

/** Returns the chain that issues the asset with this id. */
export const homeOf = (asset: string): ChainId => chainOf(universalLocationOf(asset))
