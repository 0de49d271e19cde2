// Reads a chain from its id, its name or its parachain id.
import { distinct } from '../support/collections'
import { type ChainId, isEthereum, isRelay, networkOf, paraIdOf } from '../xcm/chain'
import { formerNamesOf, KNOWN_CHAINS, knownProfileOf } from '../xcm/known-chains'
import { ambiguity, InputError, quoted, unwrapped } from './text'

export interface NamedChain {
  id: ChainId
  name: string | null
}

/** The chains and networks in which a name is looked up, in addition to the well-known chains. */
export interface ChainScope {
  /**
   * The networks that are indexed. If several networks have a chain of one name, the name means the chain in these
   * networks.
   */
  networks: string[]
  chains: NamedChain[]
}

/** A network's name, a colon and a para id. */
const CHAIN_ID = /^([a-z][a-z0-9]{0,31})\s*:\s*(\d{1,10})$/
const ID_LIKE = /^[^:]+:\s*\d{1,10}$/
const PARA_ID = /^(?:para(?:chain|id)?)?(\d{1,10})$/
const NOT_LETTER_OR_DIGIT = /[^\p{L}\p{N}]/gu

/** Upper case, stray spaces and leading zeros name the same chain. */
export function chainIdIn(text: string): ChainId | undefined {
  const parts = CHAIN_ID.exec(text.trim().toLowerCase())
  return parts ? `${parts[1]}:${Number(parts[2])}` : undefined
}

/** "Asset Hub", "AssetHub" and "asset-hub" are one name. */
export function squashed(name: string): string {
  return name.toLowerCase().replace(NOT_LETTER_OR_DIGIT, '')
}

function namesOf({ id, name }: NamedChain): string[] {
  const network = networkOf(id)
  const whole = squashed(knownProfileOf(id).name ?? name ?? '')
  const given = squashed(name ?? '')
  if (isEthereum(id)) return [whole, given]
  const own = isRelay(id) ? ['relay', 'relaychain'] : [whole.replace(network, ''), ...formerNamesOf(id)]
  const short = own.filter(Boolean)
  const withNetwork = [...short, String(paraIdOf(id))].flatMap((each) => [network + each, each + network])
  return [whole, given, ...short, ...withNetwork]
}

/** Every chain that the text could mean. */
export function chainsCalled(text: string, { networks, chains }: ChainScope): ChainId[] {
  const id = chainIdIn(text)
  if (id) return [id]
  const name = squashed(text)
  if (!name) return []
  const paraId = PARA_ID.exec(name)?.[1]
  const all = [...KNOWN_CHAINS.map((known) => ({ id: known, name: null })), ...chains]
  const isCalledSo = (chain: NamedChain) =>
    paraId ? !isEthereum(chain.id) && paraIdOf(chain.id) === Number(paraId) : namesOf(chain).includes(name)
  const found = distinct(all.filter(isCalledSo).map((chain) => chain.id))
  const near = found.filter((each) => networks.includes(networkOf(each)))
  if (near.length > 0) return near
  if (found.length > 0 || !paraId) return found
  // A bare parachain id is accepted even if no such chain is known.
  return networks.filter((network) => network !== 'ethereum').map((network) => `${network}:${Number(paraId)}`)
}

export function readChain(given: string, scope: ChainScope, name: string): ChainId {
  const text = unwrapped(given, name)
  const [id, ...others] = chainsCalled(text, scope)
  if (!id && ID_LIKE.test(text)) {
    throw new InputError(
      `${name} ${quoted(text)} names no chain. A network's name must begin with a letter, and have at most 32 letters ` +
        '(a to z) and digits, with no dash, underscore or space, as in localtest:1000.',
    )
  }
  if (!id) {
    throw new InputError(
      `${name} ${quoted(text)} names no chain. Give network:paraId, such as polkadot:1000, with 0 for the relay chain; or a name, such as Hydration.`,
    )
  }
  if (others.length > 0) throw ambiguity(name, text, 'chain', [id, ...others])
  return id
}
