// The part of Substrate's JSON-RPC that an indexer uses.
import { ByteSink } from '@subsquid/scale-codec'
import { listOf } from '../../support/values'
import { toBytes, toHex, ZERO_HASH } from '../../xcm/bytes'
import { type Hex, hexOf } from '../../xcm/value'
import type { Heads, Linked } from './heads'

export class RpcError extends Error {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message)
  }
}

export interface ServedBlock {
  height: number
  hash: Hex
  parentHash: Hex
  extrinsics: Hex[]
  /** What only this block's state holds, and what it shares with later ones. */
  storage: ReadonlyMap<Hex, Hex>
  kept: ReadonlyMap<Hex, Hex>
  /** The runtime in its state, which runs the next block. */
  spec: { metadata: Hex; metadataV16?: Hex; version: object }
}

/** A chain as a node has it: a simulated one, or a recorded one. */
export interface ServedChain extends Heads<ServedBlock> {
  name: string
  properties: unknown
  /** The state of the blocks below this height is gone. */
  prunedBelow?: number
}

export function headerOf({ parentHash, height }: Linked): object {
  const number = `0x${height.toString(16)}`
  return { parentHash, number, stateRoot: ZERO_HASH, extrinsicsRoot: ZERO_HASH, digest: { logs: [] } }
}

export function answer(chain: ServedChain, method: string, [first, second, third, fourth]: unknown[]): unknown {
  const blockAt = (hash: unknown) =>
    hash == null ? chain.blockAtHeight(chain.headHeight) : chain.blockAt(hexOf(hash) ?? '')
  const stateAt = (hash: unknown) => {
    const block = blockAt(hash)
    if (block && block.height >= (chain.prunedBelow ?? 0)) return block
    throw new RpcError(
      4003,
      `Client error: UnknownBlock: ${block ? 'State already discarded' : 'Header was not found'}`,
    )
  }
  const hashAt = (height: unknown) => chain.blockAtHeight(Number(height))?.hash ?? null
  const stored = (key: unknown) =>
    stateAt(second).storage.get(String(key)) ?? stateAt(second).kept.get(String(key)) ?? null

  switch (method) {
    case 'system_chain':
      return chain.name
    case 'system_properties':
      return chain.properties
    case 'chain_getHead':
      return blockAt(null)?.hash
    case 'chain_getFinalizedHead':
      return chain.blockAtHeight(chain.finalizedHeight)?.hash
    case 'chain_getBlockHash':
      return Array.isArray(first) ? first.map(hashAt) : hashAt(first ?? chain.headHeight)
    case 'chain_getHeader':
    case 'chain_getBlock': {
      const block = blockAt(first)
      if (!block) return null
      return method === 'chain_getHeader'
        ? headerOf(block)
        : { block: { header: headerOf(block), extrinsics: block.extrinsics } }
    }
    case 'state_getRuntimeVersion':
      return { ...stateAt(first).spec.version, authoringVersion: 0, apis: [] }
    case 'state_getMetadata':
      return stateAt(first).spec.metadata
    case 'state_call':
      return runtimeCall(stateAt(third).spec, first, second)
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

function runtimeCall({ metadata, metadataV16 }: ServedBlock['spec'], name: unknown, args: unknown): Hex {
  if (name !== 'Metadata_metadata_at_version') {
    throw new RpcError(4003, `Client error: Execution failed: Other: Exported method ${String(name)} is not found`)
  }
  const found = new Map([
    ['0x0e000000', metadata],
    ['0x10000000', metadataV16],
  ]).get(String(args))
  if (found === undefined) return '0x00'
  const sink = new ByteSink()
  sink.u8(1)
  sink.compact(toBytes(found).length)
  return toHex(sink.toBytes()) + found.slice(2)
}
