// Blocks a second over RPC, and memory in a long backfill.
import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { Runtime } from '@subsquid/substrate-runtime'
import { loadAssetList } from '../lib/assets/index.js'
import { BlockReader } from '../lib/processor/substrate/blocks/reader.js'
import { readRecording } from '../lib/recording/replay.js'
import { ASSET_HUB, RELAY, SampleNetwork } from '../lib/sample/index.js'
import { splitEvents } from '../lib/scale/events.js'
import { nodeOf, select, start, writeConfig } from '../test/support/product.mjs'
import { peaksDuring } from './memory.mjs'
import {
  cluster,
  eventsClient,
  medians,
  mediansOfFigures,
  report,
  ROUNDS_IF_STEADY,
  scaled,
  seconds,
  stockProcessor,
} from './support.mjs'

const BLOCKS = scaled(8000)
const ONE_IN = 20
const EVENTS = '0x26aa394eea5630e07c48ae0c9558cef780d41e5e16056765bc8461851072c9d7'

let network
function sampleUpTo(blocks) {
  network ??= new SampleNetwork({ seed: 'bench', mainnetSized: true })
  while (network.height < blocks) {
    const [from, to] = network.height % (2 * ONE_IN) === 0 ? [RELAY, ASSET_HUB] : [ASSET_HUB, RELAY]
    network.send({ from, to })
    network.advance(ONE_IN)
  }
  return network.chains.slice(0, 2)
}

async function serve(chains, to, latencyMs) {
  const serving = chains.map(async (chain) => {
    const node = await nodeOf(chain)
    if (latencyMs) node.intercept = () => sleep(latencyMs)
    return { id: chain.id, rpc: [node.url()], from: 1, to }
  })
  return Promise.all(serving)
}

/** Resolves to the seconds from `start` to `/ready`, and to the peak memory of each part. */
async function backfill(newDatabase, chains, delivered, all = delivered) {
  const env = { DB_URL: await newDatabase() }
  let run, peaks
  const time = await seconds(async () => {
    run = await start(['--config', writeConfig(chains)], { env })
    peaks = await peaksDuring(run.pid, () => run.reach('/ready', 3_600_000))
  })
  const [found] = await select(
    env.DB_URL,
    "SELECT count(*)::int AS all, count(*) FILTER (WHERE status = 'DELIVERED')::int AS delivered FROM transfer",
  )
  assert.deepEqual(found, { all, delivered })
  await run.stop()
  return { time, peaks }
}

const runtimeOf = ({ version, metadata }) => new Runtime(version, metadata)

async function compare(what, served, length, delivered, { latencyMs = 0, isAgainstFetching = false, rounds }) {
  const newDatabase = await cluster()
  const chains = await serve(served, length, latencyMs)
  const assets = loadAssetList()
  const names = served.map((chain) =>
    new BlockReader(chain.id, assets).signalNamesOf(runtimeOf(chain.blockAtHeight(1).spec)),
  )
  const stock = async () => {
    const counts = await Promise.all(chains.map((chain, at) => stockProcessor(chain, names[at])))
    assert.ok(counts.every((events) => events >= delivered))
  }
  const fetching = async () =>
    assert.deepEqual(
      await Promise.all(chains.map(eventsClient)),
      chains.map(() => length),
    )
  const baselines = isAgainstFetching ? [stock, fetching] : [stock]
  const [ours, ofStock, ofFetching] = await medians(
    [
      async () => (await backfill(newDatabase, chains, delivered)).time,
      ...baselines.map((baseline) => () => seconds(baseline)),
    ],
    rounds,
  )
  report(what, ...[ours, ofStock].map((time) => (length * chains.length) / time), 'blocks/s')
  if (isAgainstFetching) report('Its time, against only fetching the events', ours, ofFetching, 's')
}

/**
 * Counts the calls that a longer range adds, so that the calls of the start don't count. One block in 20 has the
 * `script`'s send.
 */
async function callsABlock(newDatabase, audit, id, script) {
  const sample = new SampleNetwork({ seed: 'calls' })
  const lengths = [5, 5 + scaled(100)].map((periods) => periods * ONE_IN)
  while (sample.height < lengths[1]) {
    if (script) sample.send(script)
    sample.advance(ONE_IN)
  }
  const counts = []
  for (const to of lengths) {
    const node = await nodeOf(sample.chains.find((each) => each.id === id))
    const sent = script ? to / ONE_IN : 0
    await backfill(newDatabase, [{ id, rpc: [node.url()], from: 1, to, audit }], script?.to === id ? sent : 0, sent)
    counts.push(node.calls.served)
  }
  return (counts[1] - counts[0]) / (lengths[1] - lengths[0])
}

export async function calls() {
  const newDatabase = await cluster()
  // The baseline is the same range with the audit of backings turned off.
  const count = async (...range) => [
    await callsABlock(newDatabase, true, ...range),
    await callsABlock(newDatabase, false, ...range),
  ]
  const quiet = await count(RELAY)
  report('Calls for a quiet block', ...quiet, 'calls')
  const routes = [
    { from: RELAY, to: ASSET_HUB },
    { from: ASSET_HUB, to: RELAY },
  ]
  for (const id of [RELAY, ASSET_HUB]) {
    for (const route of routes) {
      const busy = (await count(id, route)).map((calls, at) => calls * ONE_IN - quiet[at] * (ONE_IN - 1))
      report(`Calls for a block of ${id} that ${route.to === id ? 'runs' : 'sends'} a message`, ...busy, 'calls')
    }
  }
}

export async function audit() {
  const newDatabase = await cluster()
  const chains = await serve(sampleUpTo(BLOCKS), BLOCKS)
  const speeds = [true, false].map((isOn) => async () => {
    const own = chains.map((chain) => ({ ...chain, audit: isOn }))
    return (BLOCKS * chains.length) / (await backfill(newDatabase, own, BLOCKS / ONE_IN)).time
  })
  report('Backfill with the audit of backings, against none', ...(await medians(speeds)), 'blocks/s')
}

export const latency = () =>
  compare('Backfill with 50 ms of latency', sampleUpTo(BLOCKS / 4), BLOCKS / 4, BLOCKS / 4 / ONE_IN, {
    latencyMs: 50,
    rounds: ROUNDS_IF_STEADY,
  })

/** Repeats a recorded relay chain's blocks. One block in 20 executes a message, and the others are quiet. */
export async function recorded() {
  const folder = process.env.BENCH_RECORDING
  if (!folder) return console.log('Set BENCH_RECORDING to the folder of a recording, to time that too.')
  const {
    id,
    recorded: { runtime: version, blocks: real, chain: name, properties },
    metadata,
  } = readRecording(folder).find(({ id }) => id.endsWith(':0'))
  const spec = { version, metadata }
  const runs = ({ storage }) =>
    splitEvents(runtimeOf(spec), storage[EVENTS]).filter(({ name }) => /Processed$|ExecutedUpward$/.test(name)).length
  const busy = real.find(runs)
  const quiet = real.filter((block) => !runs(block))
  const states = new Map(real.map((block) => [block, new Map(Object.entries(block.storage))]))
  const hashAt = (height) => `0x${Math.max(height, 0).toString(16).padStart(64, '0')}`
  function blockAtHeight(height) {
    const block = height % ONE_IN === 0 ? busy : quiet[height % quiet.length]
    const own = { height, hash: hashAt(height), parentHash: hashAt(height - 1), extrinsics: block.extrinsics }
    return height > BLOCKS ? undefined : { ...own, storage: states.get(block), kept: new Map(), spec }
  }
  const heights = { headHeight: BLOCKS, finalizedHeight: BLOCKS }
  const chain = {
    id,
    name,
    properties,
    ...heights,
    blockAtHeight,
    blockAt: (hash) => blockAtHeight(Number(hash)),
    listeners: new Set(),
  }
  await compare('Backfill of recorded relay blocks, stretched', [chain], BLOCKS, (BLOCKS / ONE_IN) * runs(busy), {
    isAgainstFetching: true,
  })
}

/** Each length is the number of blocks on each of two chains. */
export async function memory() {
  const newDatabase = await cluster()
  const lengths = [scaled(40_000), scaled(4000)]
  const measures = lengths.map((length) => async () => {
    const { peaks } = await backfill(newDatabase, await serve(sampleUpTo(lengths[0]), length), length / ONE_IN)
    return Object.fromEntries(peaks)
  })
  for (const [part, peaks] of Object.entries(await mediansOfFigures(measures, ROUNDS_IF_STEADY))) {
    report(`Peak memory, ${part}`, ...peaks, 'MB')
  }
}
