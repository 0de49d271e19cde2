// npm run bench -- [NAME...]: each figure beside its baseline. `docs/performance.md` has the methods.
import os from 'node:os'
import { cleanUp, cleanUpOnSignal } from '../test/support/product.mjs'
import { audit, calls, latency, memory, recorded } from './backfill.mjs'
import { burst } from './burst.mjs'
import { credits } from './credits.mjs'
import { fairness } from './fairness.mjs'
import { limits } from './limits.mjs'
import { pushes } from './pushes.mjs'
import { repeats } from './repeats.mjs'
import { start } from './start.mjs'
import { gaps, programs } from './strangers.mjs'
import { seconds } from './support.mjs'
import { correlating, volume } from './volume.mjs'
import { lists } from './watch-lists.mjs'

const BENCHMARKS = {
  start,
  recorded,
  latency,
  calls,
  audit,
  limits,
  memory,
  pushes,
  correlating,
  repeats,
  gaps,
  programs,
  burst,
  credits,
  lists,
  volume,
  fairness,
}
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS)
const unknown = names.find((name) => !Object.hasOwn(BENCHMARKS, name))
if (unknown) throw new Error(`There is no benchmark ${unknown}. Name any of ${Object.keys(BENCHMARKS).join(', ')}.`)

console.log(
  `${os.availableParallelism()} cores of ${os.cpus()[0].model}, ${Math.round(os.totalmem() / 2 ** 30)} GB, Node ${process.version}`,
)
console.log('| What | Waybill | Baseline | Ratio |')
cleanUpOnSignal()
for (const name of names) {
  const time = await seconds(() => BENCHMARKS[name]().finally(cleanUp))
  console.log(`The benchmark ${name} took ${time.toFixed(0)} s.`)
}
process.exit(0)
