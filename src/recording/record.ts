// The command `waybill record`. It indexes a range without storing it, and saves every answer that the node gave.
import fs from 'node:fs'
import path from 'node:path'
import { gzipSync } from 'node:zlib'
import { Runtime } from '@subsquid/substrate-runtime'
import { loadAssetList } from '../assets'
import type { ChainConfig } from '../config'
import { metadataIn } from '../processor/substrate/blocks/pipelines'
import { BlockReader } from '../processor/substrate/blocks/reader'
import { isMissingBlock } from '../processor/substrate/nodes/errors'
import { type BlockRpc, Nodes } from '../processor/substrate/nodes/nodes'
import { prunedError } from '../processor/substrate/nodes/pruning'
import { hashAt, runtimeRangeAt, versionAt } from '../processor/substrate/nodes/runtime-ranges'
import { messageOf, SetupError } from '../support/errors'
import { log } from '../support/log'
import { field, listOf } from '../support/values'
import { toBytes } from '../xcm/bytes'
import { isEthereum, networkOf, paraIdOf } from '../xcm/chain'
import { type Hex, hexOf } from '../xcm/value'
import { recordEthereum } from './ethereum'
import { EXTENSION, metadataPathOf, recordedChain } from './format'

/** A recording is meant for a bug report, and is loaded into memory whole. */
const MAX_BLOCKS = 1000

/** Writes the folders `cases/recording` and `metadata` in `collection`. */
export async function record(collection: string, chains: ChainConfig[]): Promise<void> {
  const folder = path.join(collection, 'cases', 'recording')
  const ranged = chains.map(({ from, to, ...chain }) => {
    if (from !== undefined && to !== undefined && from <= to && to - from < MAX_BLOCKS) return { ...chain, from, to }
    throw new SetupError(
      `${chain.id} needs a from and a to, of ${MAX_BLOCKS} blocks at most. Set them in the config, or pass --from and --to.`,
    )
  })
  for (const chain of ranged) {
    const file = path.join(folder, chain.id.replace(':', '-') + EXTENSION)
    if (isEthereum(chain.id)) {
      save(file, JSON.stringify(await recordEthereum(chain)))
      continue
    }
    const nodes = await Nodes.connect(chain)
    const { recording, metadata, metadataV16 } = await recordChain(nodes, chain.from, chain.to).catch(
      async (error: unknown) => {
        throw (isMissingBlock(error) && (await prunedError(nodes, chain.from))) || error
      },
    )
    nodes.close()
    save(metadataPathOf(folder, recording.runtime.metadata), toBytes(metadata))
    if (metadataV16) save(metadataPathOf(folder, recording.runtime.metadataV16 ?? ''), metadataV16)
    save(file, JSON.stringify(recording))
  }
  log.info(`Recorded. To index it: waybill replay ${collection}`)
}

function save(file: string, content: string | Buffer): void {
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true })
    fs.writeFileSync(file, gzipSync(content))
  } catch (error) {
    throw new SetupError(`Can't write ${file} (${messageOf(error)}). Name another folder.`)
  }
}

async function recordChain(nodes: Nodes, from: number, to: number) {
  const { id: chain } = nodes.chain
  const range = await runtimeRangeAt(nodes, from, to)
  if (range.to < to) {
    throw new SetupError(
      `${chain} changes its runtime after block ${range.to}, and a recording has one. Record the blocks of each runtime separately.`,
    )
  }
  const { state, ...version } = await versionAt(nodes, from)
  const metadata = await nodes.call<Hex>('state_getMetadata', [state])
  const stored = new Map<unknown, Record<string, unknown>>()
  let metadataV16: Buffer | undefined
  const call: BlockRpc['call'] = async (method, params, options) => {
    const result = await nodes.call(method, params, options)
    if (method === 'state_call') metadataV16 = metadataIn(result)
    const pairs = method === 'state_getStorage' ? [[params[0], result]] : listOf(field(field(result, 0), 'changes'))
    const storage = stored.get(params[1]) ?? {}
    for (const pair of pairs) if (hexOf(field(pair, 1))) storage[String(field(pair, 0))] = field(pair, 1)
    stored.set(params[1], storage)
    return result
  }
  const runtime = new Runtime(version, metadata)

  const reader = new BlockReader(chain, loadAssetList())
  const blocks = []
  for (let height = from; height <= to; height++) {
    const block = { chain, height, hash: await hashAt(nodes, height), runtime, rpc: { call } }
    const turn = { needsFullState: height === from, knownDelegators: () => Promise.resolve([]) }
    const [body] = await Promise.all([
      nodes.call('chain_getBlock', [block.hash]),
      reader.read(block, turn),
      reader.timeOf(block),
    ])
    const [header, extrinsics] = ['header', 'extrinsics'].map((part) => field(field(body, 'block'), part))
    blocks.push({ height, hash: block.hash, header, extrinsics, storage: stored.get(block.hash) })
  }
  const name = `${chain.replace(':', '-')}-${version.specVersion}`
  const recording = recordedChain.parse({
    chain: await nodes.call('system_chain'),
    network: networkOf(chain),
    paraId: paraIdOf(chain) || null,
    properties: await nodes.call('system_properties'),
    runtime: { ...version, metadata: `${name}.scale.gz`, metadataV16: metadataV16 && `${name}-v16.scale.gz` },
    blocks,
  })
  return { recording, metadata, metadataV16 }
}
