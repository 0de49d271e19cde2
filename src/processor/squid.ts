// The Subsquid processor of one chain, and what it does with each batch of blocks.
import { type Block, type DataHandlerContext, SubstrateBatchProcessor } from '@subsquid/substrate-processor'
import { type Store, TypeormDatabase } from '@subsquid/typeorm-store'
import type { AssetList } from '../assets'
import type { ChainEvent } from '../mappings'
import { Fault, IndexedRange, Observation } from '../model'
import { observationId } from '../observations'
import { log } from '../support/log'
import { PACKAGE_DIR } from '../support/package'
import type { ChainId } from '../xcm/chain'
import { field, isRecord } from '../xcm/value'
import { BlockReader } from './reader'
import type { BlockRef } from './storage'
import { readProfile } from './survey'

const FIELDS = { event: { name: true, args: true, phase: true } } as const
type Fields = typeof FIELDS

const BLOCKS_AT_ONCE = 16

const profiled = new WeakSet<object>()

export interface SquidOptions {
  chain: ChainId
  url: string
  from: number
  to: number | undefined
  assets: AssetList
}

/** Takes over the process, and ends it at `to` or on an error. */
export function runSquid({ chain, url, from, to, assets }: SquidOptions): void {
  const processor = new SubstrateBatchProcessor()
    .setRpcEndpoint({ url })
    .setRpcDataIngestionSettings({ headPollInterval: 1000 })
    .setBlockRange({ from, to })
    .setFields(FIELDS)
    .includeAllBlocks()
    .addEvent({})
  closeMetricsPort(processor)

  const database = new TypeormDatabase({
    stateSchema: `processor_${chain.replace(':', '_')}`,
    // Each processor writes only its own chain's rows, so stricter isolation would buy nothing but retries.
    isolationLevel: 'READ COMMITTED',
    supportHotBlocks: false,
    projectDir: PACKAGE_DIR,
  })
  let reader: BlockReader | undefined
  processor.run(database, (batch) => storeBatch(batch, chain, (reader ??= new BlockReader(batch._chain.rpc, assets))))
}

/** Subsquid opens a metrics port on every interface, and has no setting against it. The API serves our metrics. */
function closeMetricsPort(processor: unknown): void {
  const metrics = field(processor, 'prometheus')
  if (!isRecord(metrics)) throw new Error("Subsquid's metrics server has moved")
  metrics.serve = () => Promise.resolve({ port: 'none' })
}

async function storeBatch({ blocks, store }: DataHandlerContext<Store, Fields>, chain: ChainId, reader: BlockReader) {
  const refOf = ({ header }: Block<Fields>): BlockRef => ({ ...header, chain, runtime: header._runtime })

  const range = await store.findOneByOrFail(IndexedRange, { id: chain })
  range.surveyedBlock ??= blocks[0]?.header.height
  for (const block of new Map(blocks.map((each) => [each.header._runtime, each])).values()) {
    if (profiled.has(block.header._runtime)) continue
    const body = await readProfile(refOf(block))
    await store.upsert(new Observation({ id: body.id, body }))
    profiled.add(block.header._runtime)
  }

  const observations: Observation[] = []
  const faults: Fault[] = []
  for (let start = 0; start < blocks.length; start += BLOCKS_AT_ONCE) {
    const reading = blocks.slice(start, start + BLOCKS_AT_ONCE).map(async (block) => {
      const events = block.events.map(({ index, name, phase, extrinsicIndex, args }): ChainEvent => {
        return { index, name, phase, extrinsicIndex, args: args as unknown }
      })
      return {
        block: block.header.height,
        ...(await reader.read(refOf(block), events, block.header.height === range.surveyedBlock)),
      }
    })
    for (const { block, ...read } of await Promise.all(reading)) {
      observations.push(...read.observations.map((body) => new Observation({ id: body.id, body })))
      for (const [index, message] of read.faults.entries()) {
        log.warn(`Block ${block}: ${message}.`)
        faults.push(new Fault({ id: observationId(chain, block, index), chain, block, message }))
      }
    }
  }
  await store.insert(observations)
  await store.insert(faults)

  const [first, last] = [blocks[0], blocks.at(-1)]
  if (!first || !last) return
  const dateOf = async (block: Block<Fields>) => {
    const time = await reader.timeOf(refOf(block))
    return time === null ? undefined : new Date(time)
  }
  const time = await dateOf(last)
  range.height = last.header.height
  range.time = time ?? range.time
  range.firstTime ??= (await dateOf(first)) ?? time
  await store.upsert(range)
}
