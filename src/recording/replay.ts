// Serves a recording as nodes on loopback.
import fs from 'node:fs'
import path from 'node:path'
import { gunzipSync } from 'node:zlib'
import * as z from 'zod'
import type { ChainConfig } from '../config'
import { SampleNode } from '../sample/node/node'
import type { ServedBlock, ServedChain } from '../sample/node/rpc'
import { EVENTS_KEY } from '../scale/events'
import { messageOf, SetupError } from '../support/errors'
import { field } from '../support/values'
import { hashOf, toHex } from '../xcm/bytes'
import type { Hex } from '../xcm/value'
import { servedEthereumOf } from './ethereum'
import {
  EXTENSION,
  metadataPathOf,
  type RecordedChain,
  recordedChain,
  type RecordedEthereum,
  recordedEthereum,
} from './format'

export interface Recording {
  id: string
  recorded: RecordedChain
  metadata: Hex
  metadataV16: Hex | undefined
}

interface EthereumRecording {
  id: string
  recorded: RecordedEthereum
}

/** `given` is a recording's own folder, or the one that `record` was given. */
export function readRecording(given: string): (Recording | EthereumRecording)[] {
  const inside = path.join(given, 'cases', 'recording')
  const folder = fs.existsSync(inside) ? inside : given
  const isFolder = fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory()
  const files = isFolder ? fs.readdirSync(folder).filter((file) => file.endsWith(EXTENSION)) : []
  if (files.length === 0) {
    throw new SetupError(`${given} holds no ${EXTENSION} file. Name a folder that \`waybill record\` made.`)
  }
  return files.map((file) => {
    try {
      const saved: unknown = JSON.parse(gunzipSync(fs.readFileSync(path.join(folder, file))).toString())
      if (field(saved, 'network') === 'ethereum') {
        const recorded = recordedEthereum.parse(saved)
        return { id: `ethereum:${recorded.chainId}`, recorded }
      }
      const recorded = recordedChain.parse(saved)
      const { blocks, network, paraId, runtime } = recorded
      if (blocks.some(({ height }, at) => at > 0 && height - 1 !== blocks[at - 1]?.height)) {
        throw new Error('its blocks have a gap')
      }
      const load = (name: string) => toHex(gunzipSync(fs.readFileSync(metadataPathOf(folder, name))))
      const metadataV16 = runtime.metadataV16 === undefined ? undefined : load(runtime.metadataV16)
      return { id: `${network}:${paraId ?? 0}`, recorded, metadata: load(runtime.metadata), metadataV16 }
    } catch (error) {
      const cause =
        error instanceof z.ZodError ? `no valid ${z.core.toDotPath(error.issues[0]?.path ?? [])}` : messageOf(error)
      throw new SetupError(
        `${path.join(folder, file)} is not a complete recording (${cause}). Record it again, and keep its metadata folder.`,
      )
    }
  })
}

const NO_EVENTS = new Map([[EVENTS_KEY, '0x00']])

/** The heights below a recording are empty blocks, which the indexer looks back into. */
export function servedChainOf({ id, recorded, metadata, metadataV16 }: Recording): ServedChain {
  const spec = { metadata, metadataV16, version: recorded.runtime }
  const byHash = new Map<Hex, ServedBlock>()
  const keep = (block: Omit<ServedBlock, 'spec' | 'storage'>) => {
    const whole = { ...block, spec, storage: new Map<Hex, Hex>() }
    byHash.set(block.hash, whole)
    return whole
  }
  const blocks = recorded.blocks.map(({ header: { parentHash }, storage, ...block }) =>
    keep({ ...block, parentHash, kept: new Map(Object.entries(storage)) }),
  )
  const first = blocks[0]?.height ?? 0
  const heights = new Map<Hex, number>()
  function hashAt(height: number): Hex {
    const hash = (height === first - 1 && blocks[0]?.parentHash) || hashOf(Buffer.from(`${id} ${height}`))
    heights.set(hash, height)
    return hash
  }
  const blockAtHeight = (height: number) => {
    if (height >= first || height < 0) return blocks[height - first]
    return keep({ height, hash: hashAt(height), parentHash: hashAt(height - 1), extrinsics: [], kept: NO_EVENTS })
  }
  hashAt(first - 1)
  return {
    name: recorded.chain,
    properties: recorded.properties ?? null,
    listeners: new Set(),
    blockAtHeight,
    headHeight: first + blocks.length - 1,
    finalizedHeight: first + blocks.length - 1,
    blockAt: (hash) => byHash.get(hash) ?? blockAtHeight(heights.get(hash) ?? -1),
  }
}

export async function serveRecording(
  recordings: (Recording | EthereumRecording)[],
): Promise<{ chains: ChainConfig[]; close(): Promise<unknown> }> {
  const serving = recordings.map(async (recording) => {
    const node = await SampleNode.start(
      'metadata' in recording ? servedChainOf(recording) : servedEthereumOf(recording.recorded),
    )
    const {
      id,
      recorded: { blocks },
    } = recording
    return { node, chain: { id, rpc: [node.url()], from: blocks[0]?.height, to: blocks.at(-1)?.height } }
  })
  const served = await Promise.all(serving)
  return { chains: served.map(({ chain }) => chain), close: () => Promise.all(served.map(({ node }) => node.close())) }
}
