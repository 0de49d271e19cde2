// Blocks a second over RPC, and memory in a long backfill.
import assert from 'node:assert/strict'
import fs from 'node:fs'
import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { Runtime } from '@subsquid/substrate-runtime'
import { loadAssetList } from '../lib/assets/index.js'
import { BlockReader } from '../lib/processor/substrate/blocks/reader.js'
import { readRecording } from '../lib/recording/replay.js'
import { ASSET_HUB, RELAY, SampleNetwork } from '../lib/sample/index.js'
import { splitEvents } from '../lib/scale/events.js'
import { childrenOf, nodeOf, select, start, writeConfig } from '../test/support/product.mjs'
import {
  cluster,
  eventsClient,
  medians,
  percentile,
  report,
  ROUNDS,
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

async function backfill(newDatabase, chains, delivered, { watch = () => {}, command } = {}) {
  const env = { DB_URL: await newDatabase() }
  let run
  const time = await seconds(async () => {
    run = await start(['--config', writeConfig(chains)], { env, command })
    const timer = setInterval(() => watch(run.pid), 50)
    await run.reach('/ready', 3_600_000).finally(() => clearInterval(timer))
  })
  const [found] = await select(
    env.DB_URL,
    "SELECT count(*)::int AS all, count(*) FILTER (WHERE status = 'DELIVERED')::int AS delivered FROM transfer",
  )
  assert.deepEqual(found, { all: delivered, delivered })
  await run.stop()
  return time
}

const runtimeOf = ({ version, metadata }) => new Runtime(version, metadata)

async function compare(what, served, length, delivered, latencyMs, isAgainstFetching = false) {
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
  const [ours, ofStock, ofFetching] = await medians([
    () => backfill(newDatabase, chains, delivered),
    ...baselines.map((baseline) => () => seconds(baseline)),
  ])
  report(what, ...[ours, ofStock].map((time) => (length * chains.length) / time), 'blocks/s')
  if (isAgainstFetching) report('Its time, against only fetching the events', ours, ofFetching, 's')
}

/** The calls that a longer range of quiet blocks adds, so that those of the start don't count. */
export async function calls() {
  const newDatabase = await cluster()
  const quiet = new SampleNetwork({ seed: 'quiet' })
  const lengths = [100, 100 + scaled(4000)]
  quiet.advance(lengths[1])
  const counts = []
  for (const to of lengths) {
    const node = await nodeOf(quiet.chains[0])
    await backfill(newDatabase, [{ id: RELAY, rpc: [node.url()], from: 1, to }], 0)
    counts.push(node.calls.served)
  }
  report('Calls for a quiet block', (counts[1] - counts[0]) / (lengths[1] - lengths[0]), 1, 'calls')
}

export const blocks = () => compare('Backfill of the sample network', sampleUpTo(BLOCKS), BLOCKS, BLOCKS / ONE_IN, 0)

export const latency = () =>
  compare('The same, with 50 ms of latency', sampleUpTo(BLOCKS), BLOCKS / 4, BLOCKS / 4 / ONE_IN, 50)

/** Against another build of Waybill, on nodes with no limits. */
export async function release() {
  const folder = process.env.BENCH_RELEASE
  if (!folder) return console.log('Set BENCH_RELEASE to the folder of another build, to compare with that too.')
  const commands = [undefined, [process.execPath, path.resolve(folder, 'bin/waybill.js')]]
  for (const [length, latencyMs] of [
    [BLOCKS, 0],
    [BLOCKS / 4, 50],
  ]) {
    const newDatabase = await cluster()
    const chains = await serve(sampleUpTo(BLOCKS), length, latencyMs)
    const times = await medians(
      commands.map((command) => () => backfill(newDatabase, chains, length / ONE_IN, { command })),
    )
    report(
      `Backfill with ${latencyMs} ms of latency`,
      ...times.map((time) => (length * chains.length) / time),
      'blocks/s',
    )
  }
}

/** A recorded relay chain's blocks over and over: one in 20 is a block that runs a message, and the rest are the others. */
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
  await compare(
    'Backfill of recorded relay blocks, stretched',
    [chain],
    BLOCKS,
    (BLOCKS / ONE_IN) * runs(busy),
    0,
    true,
  )
}

/** The lengths are of both chains together. */
export async function memory() {
  const newDatabase = await cluster()
  const lengths = [scaled(200_000), scaled(20_000)]
  const peaks = lengths.map(() => new Map())
  for (let round = 0; round < ROUNDS; round++) {
    for (const [at, length] of lengths.entries()) {
      const own = new Map()
      const watch = (parent) => [parent, ...childrenOf(parent)].forEach((pid) => notePeak(own, pid))
      await backfill(newDatabase, await serve(sampleUpTo(lengths[0] / 2), length / 2), length / 2 / ONE_IN, { watch })
      for (const [part, peak] of own) peaks[at].set(part, [...(peaks[at].get(part) ?? []), peak])
    }
  }
  for (const part of peaks[0].keys()) {
    report(`Peak memory, ${part}`, ...peaks.map((each) => percentile(each.get(part), 0.5)), 'MB')
  }
}

function notePeak(peaks, pid) {
  try {
    const [, script, part] = fs.readFileSync(`/proc/${pid}/cmdline`, 'utf8').split('\0')
    const kilobytes = /VmHWM:\s+(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))[1]
    const name = script.endsWith('child.js') ? part : 'supervisor'
    peaks.set(name, Math.max(peaks.get(name) ?? 0, kilobytes / 1024))
  } catch {
    // It ended between the listing and the look.
  }
}
