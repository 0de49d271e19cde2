// The part of Substrate's JSON-RPC that an indexer uses.
import { ZERO_HASH } from '../xcm/bytes'
import { hexOf, listOf } from '../xcm/value'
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

export function answer(chain: SampleChain, method: string, [first, second]: unknown[]): unknown {
  const stateAt = (hash: unknown) => {
    const block = chain.blockAt(hexOf(hash))
    if (!block) throw new RpcError(4003, `Client error: UnknownBlock: ${hexOf(hash)}`)
    return block
  }
  const stored = (key: unknown) => stateAt(second).storage.get(hexOf(key) ?? '') ?? null
  const block = chain.blockAt(hexOf(first))

  switch (method) {
    case 'system_chain':
      return `Simulated ${chain.id}`
    case 'system_properties':
      return { ss58Format: 0 }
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
      return stateAt(first) && { ...chain.spec.version, authoringVersion: 0, apis: [] }
    case 'state_getMetadata':
      return stateAt(first) && chain.spec.metadata
    case 'state_getStorage':
    case 'state_getStorageAt':
      return stored(first)
    case 'state_queryStorageAt':
      return [{ block: stateAt(second).hash, changes: listOf(first).map((key) => [key, stored(key)]) }]
    default:
      throw new RpcError(-32601, 'Method not found')
  }
}
