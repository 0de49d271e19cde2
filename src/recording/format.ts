// A recording is a folder with a gzipped JSON file for each chain. Metadata is in `../../metadata`, so that the
// recordings of one collection share it.
import path from 'node:path'
import * as z from 'zod'

const HEX = /^0x[0-9a-f]*$/

const hex = z.string().regex(HEX)

const NETWORK_NAME = /^[a-z][a-z0-9]*$/

export const recordedChain = z.object({
  chain: z.string(),
  network: z.string().regex(NETWORK_NAME),
  paraId: z.int().nonnegative().nullish(),
  properties: z.unknown(),
  runtime: z.looseObject({
    specName: z.string(),
    specVersion: z.number(),
    metadata: z.string(),
    metadataV16: z.string().optional(),
  }),
  blocks: z
    .array(
      z.object({
        height: z.int().nonnegative(),
        hash: hex,
        header: z.looseObject({ parentHash: hex }),
        extrinsics: z.array(hex),
        storage: z.record(hex, hex),
      }),
    )
    .nonempty(),
})

export type RecordedChain = z.infer<typeof recordedChain>

const log = z.object({ address: hex, topics: z.array(hex), data: hex, logIndex: hex.optional() })

/** Ethereum's recorded blocks need not be consecutive, because the blocks between them have no logs of the gateway. */
export const recordedEthereum = z.object({
  chain: z.string(),
  network: z.literal('ethereum'),
  chainId: z.int(),
  /** The hash is missing if the node had dropped its old blocks. */
  genesis: hex.optional(),
  blocks: z
    .array(
      z.object({
        height: z.int().nonnegative(),
        hash: hex,
        header: z.looseObject({ parentHash: hex, timestamp: hex }),
        transactions: z.array(z.looseObject({ hash: hex, receipt: z.looseObject({ logs: z.array(log) }) })),
      }),
    )
    .nonempty(),
  /** The results of contract calls. Each key is the contract's address and the call's data. */
  calls: z.record(z.string(), hex).default({}),
})

export type RecordedEthereum = z.infer<typeof recordedEthereum>

export const EXTENSION = '.json.gz'

/** A recording may come from anyone, so this function makes sure that the name can't point outside the folder. */
export function metadataPathOf(folder: string, name: string): string {
  return path.join(folder, '../../metadata', path.basename(name))
}
