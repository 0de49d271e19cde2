// How long Waybill takes to start, and how much memory it then holds, against another build of it.
import assert from 'node:assert/strict'
import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { readRecording, serveRecording } from '../lib/recording/replay.js'
import { atCleanUp, scratch, start as startWaybill, WAYBILL, writeConfig } from '../test/support/product.mjs'
import { memoryOfParts, peaksDuring } from './memory.mjs'
import { mediansOfFigures, report, seconds } from './support.mjs'

const IDLE_MS = 10_000

/** The sample network has seven chains, which run beside the correlator and the API. */
const PARTS_OF_THE_SAMPLE = 9

const onSample = (command) => async () => {
  const waybill = await startWaybill([], { command })
  const explorer = await seconds(() => waybill.reach('/'))
  const ready = explorer + (await seconds(() => waybill.reach('/ready')))
  assert.ok((await waybill.query('{ transfers(limit: 1) { id } }')).transfers.length > 0)
  await sleep(IDLE_MS)
  const parts = [...memoryOfParts(waybill.pid, 'VmRSS').values()]
  assert.equal(parts.length, PARTS_OF_THE_SAMPLE)
  await waybill.stop()
  return { explorer, ready, memory: parts.reduce((total, part) => total + part) }
}

const onRecording = (command, chains) => async () => {
  const waybill = await startWaybill(['--config', writeConfig(chains), '--data-dir', scratch()], { command })
  let peaks
  const ready = await seconds(async () => (peaks = await peaksDuring(waybill.pid, () => waybill.reach('/ready'))))
  const { chainStatus } = await waybill.query('{ chainStatus { height } }')
  assert.deepEqual(chainStatus.map(({ height }) => height).sort(), chains.map(({ to }) => to).sort())
  await waybill.stop()
  return { ready, peak: Math.max(...chains.map(({ id }) => peaks.get(id))) }
}

export async function start() {
  const { BENCH_RELEASE: release, BENCH_CHAINS: recording } = process.env
  if (!release) return console.log('Set BENCH_RELEASE to the folder of another build, to compare the start with it.')
  const commands = [WAYBILL, [process.execPath, path.resolve(release, 'bin/waybill.js')]]

  const sample = await mediansOfFigures(commands.map(onSample))
  report('From `start` until the explorer answers', ...sample.explorer, 's')
  report('From `start` until the sample is ready', ...sample.ready, 's')
  report('Memory of seven idle chains, the correlator and the API', ...sample.memory, 'MB')

  if (!recording) return console.log('Set BENCH_CHAINS to a recording of several chains, to time the start on it too.')
  const { chains, close } = await serveRecording(readRecording(recording))
  atCleanUp(close)
  const recorded = await mediansOfFigures(commands.map((command) => onRecording(command, chains)))
  report(`From \`start\` to /ready, on ${chains.length} recorded chains`, ...recorded.ready, 's')
  report('The highest peak of memory among their processors', ...recorded.peak, 'MB')
}
