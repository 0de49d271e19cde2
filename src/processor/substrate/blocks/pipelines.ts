// Fetches a runtime's V16 metadata when a block first needs it, for the pipelines of general transactions.
import { Src } from '@subsquid/scale-codec'
import type { Runtime } from '@subsquid/substrate-runtime'
import { isCallError } from '../../../rpc'
import { type Pipelines, pipelinesIn } from '../../../scale/pipelines'
import { attempt } from '../../../support/errors'
import { toBytes } from '../../../xcm/bytes'
import { type Hex, hexOf } from '../../../xcm/value'
import { isMissingBlock } from '../nodes/errors'
import type { BlockRpc } from '../nodes/nodes'
import type { BlockRef } from '../state/storage'

/** For `state_call`: a runtime's function, and the number 16 as a `u32`. */
export const V16_REQUEST = ['Metadata_metadata_at_version', '0x10000000']

/** A provider may forbid `state_call` with any kind of error, and that must not stop the chain. */
const TRIES = 6

/** If the nodes gave no metadata, they are asked again after this long. */
const ASK_AGAIN_MS = 60_000

export class PipelineCache {
  private readonly known = new WeakMap<Runtime, { pipelines: Promise<Pipelines | undefined>; until: number }>()

  /** `state` is the block's parent, which holds the code that the block ran. */
  of({ runtime, rpc }: BlockRef, state: Hex): Promise<Pipelines | undefined> {
    const known = this.known.get(runtime)
    if (known && performance.now() < known.until) return known.pipelines

    const entry = { pipelines: fetchPipelines(rpc, state), until: Infinity }
    this.known.set(runtime, entry)
    entry.pipelines.then(
      (pipelines) => {
        if (!pipelines) entry.until = performance.now() + ASK_AGAIN_MS
      },
      () => this.known.delete(runtime),
    )
    return entry.pipelines
  }
}

/** Resolves to undefined if the runtime has no V16 metadata, or no node serves it. */
export async function fetchPipelines(rpc: BlockRpc, state: Hex): Promise<Pipelines | undefined> {
  try {
    const answer = await rpc.call('state_call', [...V16_REQUEST, state], { tries: TRIES })
    const metadata = metadataIn(answer)
    return metadata && (await pipelinesIn(metadata))
  } catch (error) {
    if (isMissingBlock(error) || !isCallError(error)) throw error
    return undefined
  }
}

/** The runtime answers with an `Option` of bytes. */
export function metadataIn(answer: unknown): Buffer | undefined {
  const src = new Src(toBytes(hexOf(answer) ?? '0x'))
  return attempt(() => (src.u8() === 1 ? Buffer.from(src.bytes(src.compactLength())) : undefined))
}
