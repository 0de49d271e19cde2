// The part of Substrate's JSON-RPC that an indexer uses.
import { ZERO_HASH } from '../xcm/bytes'
import { type ChainId, networkOf, usesRelayToken } from '../xcm/chain'
import { type Hex, hexOf, listOf } from '../xcm/value'
import type { Block, SampleChain } from './chain'

export class RpcError extends Error {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message)
  }
}

export function headerOf({ parentHash, height }: Block): object {
  const number = `0x${height.toString(16)}`
  return { parentHash, number, stateRoot: ZERO_HASH, extrinsicsRoot: ZERO_HASH, digest: { logs: [] } }
}

function valueAt({ storage, kept }: Block, key: Hex): Hex | null {
  return storage.get(key) ?? kept.get(key) ?? null
}

function propertiesOf(chain: ChainId): object {
  if (!usesRelayToken(chain)) return { ss58Format: 42, tokenSymbol: 'SIM', tokenDecimals: 12 }
  const isKusama = networkOf(chain) === 'kusama'
  return { ss58Format: isKusama ? 2 : 0, tokenSymbol: isKusama ? 'KSM' : 'DOT', tokenDecimals: isKusama ? 12 : 10 }
}

export function answer(chain: SampleChain, method: string, [first, second, third, fourth]: unknown[]): unknown {
  const stateAt = (hash: unknown) => {
    const block = chain.blockAt(hexOf(hash))
    if (!block) throw new RpcError(4003, `Client error: UnknownBlock: ${hexOf(hash)}`)
    return block
  }
  const stored = (key: unknown) => valueAt(stateAt(second), hexOf(key) ?? '')
  const block = chain.blockAt(hexOf(first))

  switch (method) {
    case 'system_chain':
      return `Simulated ${chain.id}`
    case 'system_properties':
      return propertiesOf(chain.id)
    case 'chain_getHead':
    case 'chain_getFinalizedHead':
      return chain.blocks.at(-1)?.hash
    case 'chain_getBlockHash':
      return chain.blocks.at(first == null ? -1 : Number(first))?.hash ?? null
    case 'chain_getHeader':
      return block ? headerOf(block) : null
    case 'chain_getBlock':
      return block ? { block: { header: headerOf(block), extrinsics: block.extrinsics }, justifications: null } : null
    case 'state_getRuntimeVersion':
      return { ...stateAt(first).spec.version, authoringVersion: 0, apis: [] }
    case 'state_getMetadata':
      return stateAt(first).spec.metadata
    case 'state_getStorage':
    case 'state_getStorageAt':
      return stored(first)
    case 'state_getKeysPaged': {
      const keys = [...stateAt(fourth).kept.keys()].filter((key) => key.startsWith(String(first)))
      return keys
        .filter((key) => key > (hexOf(third) ?? ''))
        .sort()
        .slice(0, Number(second))
    }
    case 'state_queryStorageAt':
      return [{ block: stateAt(second).hash, changes: listOf(first).map((key) => [key, stored(key)]) }]
    default:
      throw new RpcError(-32601, 'Method not found')
  }
}
