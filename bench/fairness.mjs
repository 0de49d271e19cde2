// A wallet's polls while ten other addresses send the worst queries that the limits let through.
import assert from 'node:assert/strict'
import { fork } from 'node:child_process'
import { once } from 'node:events'
import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { start } from '../test/support/product.mjs'
import { worstQueries } from '../test/support/queries.mjs'
import { Dataset } from './dataset.mjs'
import { ask, cluster, medians, percentile, report, scaled, seconds } from './support.mjs'

const TRANSFERS = scaled(20_000)
const POLLS = 400
/** The first polls don't count. The API recognizes slow queries by running them, which takes a few seconds. */
const SETTLING_POLLS = 400
const POLL_EVERY_MS = 20

/** Polls are sent on a fixed schedule, so that a stall delays every poll that falls into it, and not just one. */
async function p95OfPolls(api, reference, count = POLLS) {
  const query = 'query ($reference: String!) { track(reference: $reference) { id status isFinal hops { status } } }'
  const polls = []
  for (let sent = 0; sent < count; sent++) {
    polls.push(seconds(async () => assert.equal((await ask(api, query, { reference }))[0].id, reference)))
    await sleep(POLL_EVERY_MS)
  }
  return percentile(await Promise.all(polls), 0.95) * 1000
}

async function isQuiet(api) {
  const metrics = await (await fetch(`${api.url}/metrics`)).text()
  return !/^waybill_api_pool_busy\S+ [1-9]/m.test(metrics)
}

export async function fairness() {
  const dataset = await Dataset.open(await (await cluster())(), TRANSFERS)
  await dataset.observe(TRANSFERS)
  await dataset.correlate()
  const known = await dataset.busiest()
  await dataset.db.query('VACUUM')
  const env = { DB_URL: dataset.url, NODE_OPTIONS: '--max-old-space-size=256' }
  const api = await start(['--trust-proxy', 'loopback'], { verb: 'serve', env })
  await api.reach('/health')

  const idle = () => p95OfPolls(api, known.single)
  const beside = (queries) => async () => {
    const load = fork(path.join(import.meta.dirname, 'load.mjs'))
    const exited = once(load, 'exit')
    load.send({ url: api.url, queries })
    await p95OfPolls(api, known.single, SETTLING_POLLS)
    const p95 = await idle()
    load.kill()
    assert.equal((await exited)[1], 'SIGTERM')
    while (!(await isQuiet(api))) await sleep(100)
    return p95
  }
  for (let warmed = 0; warmed < 3000; warmed++) {
    await ask(api, '{ track(reference: "x") { id status hops { status } } }')
  }

  const worst = worstQueries(known)
  const names = process.env.BENCH_LOADS?.split(',') ?? Object.keys(worst)
  const queries = names.map((name) => worst[name] ?? assert.fail(`BENCH_LOADS takes ${Object.keys(worst).join(', ')}.`))
  report('p95 of track beside the worst queries', ...(await medians([beside(queries), idle])), 'ms')
  assert.match(await (await fetch(`${api.url}/metrics`)).text(), /^waybill_api_thread_deaths_total 0$/m)
}
