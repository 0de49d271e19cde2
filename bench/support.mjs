import assert from 'node:assert/strict'
import { execFileSync, fork } from 'node:child_process'
import fs from 'node:fs'
import http from 'node:http'
import path from 'node:path'
import { EmbeddedPostgres } from '../lib/db/embedded.js'
import { freePort } from '../lib/support/net.js'
import { apiAt, atCleanUp, launch, ROOT, scratch, select, start, until } from '../test/support/product.mjs'

/** `BENCH_SCALE=0.1` makes every benchmark a tenth as large, for a quick look. */
export const scaled = (count) => Math.round(count * Number(process.env.BENCH_SCALE ?? 1))
export const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 3)

/** The rounds of a measure that takes long and varies little, such as one that a rate limit decides. */
export const ROUNDS_IF_STEADY = Number(process.env.BENCH_ROUNDS ?? 1)

export const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1]

export async function seconds(work) {
  const began = performance.now()
  await work()
  return (performance.now() - began) / 1000
}

/**
 * Each measure returns named figures. The measures take turns, so that a slow period of the machine affects all of
 * them.
 */
export async function mediansOfFigures(measures, rounds = ROUNDS) {
  const results = measures.map(() => [])
  for (let round = 0; round < rounds; round++) {
    for (const [at, measure] of measures.entries()) results[at].push(await measure())
  }
  const medianOf = (name) => (runs) =>
    percentile(
      runs.map((figures) => figures[name]),
      0.5,
    )
  return Object.fromEntries(Object.keys(results[0][0]).map((name) => [name, results.map(medianOf(name))]))
}

/** Resolves to the median of each measure, where each gives one number. */
export async function medians(measures, rounds) {
  const named = measures.map((measure) => async () => ({ figure: await measure() }))
  return (await mediansOfFigures(named, rounds)).figure
}

export function report(what, ours, baseline, unit) {
  const figure = (value) => `${Number(value.toPrecision(3))} ${unit}`
  console.log(`| ${what} | ${figure(ours)} | ${figure(baseline)} | ${(ours / baseline).toPrecision(3)} |`)
}

/** A Postgres with the settings that `waybill start` gives its own. Resolves to a maker of empty databases. */
export async function cluster() {
  const postgres = new EmbeddedPostgres(scratch())
  atCleanUp(() => postgres.stop())
  const url = await postgres.start()
  let made = 0
  return async () => {
    await select(url, `CREATE DATABASE bench_${++made}`)
    return url.replace(/postgres$/, `bench_${made}`)
  }
}

/** The stock server needs graphql 15, so it is installed in a folder of its own. */
function installStockServer() {
  const cwd = scratch()
  fs.writeFileSync(path.join(cwd, 'package.json'), '{}')
  fs.copyFileSync(path.join(ROOT, 'schema.graphql'), path.join(cwd, 'schema.graphql'))
  execFileSync('npm', ['install', '--no-audit', '--silent', '@subsquid/graphql-server@4.11.0'], { cwd })
  return cwd
}

export async function stockServer(url, ...flags) {
  const port = await freePort()
  const cwd = installStockServer()
  const command = [process.execPath, 'node_modules/.bin/squid-graphql-server', '--no-squid-status', ...flags]
  const run = launch(command, { cwd, env: { DB_URL: url, GQL_PORT: String(port), NODE_ENV: 'production' } })
  const api = apiAt(port)
  await until(() => api.query('{ chains(limit: 1) { id } }'), 'the stock server')
  return Object.assign(run, api, { port })
}

/** Resolves to what the script sends back. */
function runScript(name, message) {
  const child = fork(path.join(import.meta.dirname, name), { env: { ...process.env, SQD_WARN: '*' } })
  let answer
  child.on('message', (sent) => (answer = sent))
  child.send(message)
  return new Promise((resolve, reject) =>
    child.once('close', (code) => (code === 0 ? resolve(answer) : reject(new Error(`${name} failed`)))),
  )
}

/** Resolves to the number of events that the stock processor was handed. */
export const stockProcessor = (chain, names) => runScript('stock-processor.mjs', { chain, names })

/** Resolves to the number of blocks whose events it fetched. */
export const eventsClient = (chain) => runScript('events-client.mjs', chain)

const agent = new http.Agent({ keepAlive: true })

/** Uses Node's HTTP client, because `fetch` would use more CPU time than the servers do. */
export function ask({ port }, query, variables) {
  return new Promise((resolve, reject) => {
    const options = {
      agent,
      port,
      host: '127.0.0.1',
      path: '/graphql',
      method: 'POST',
      headers: { 'content-type': 'application/json' },
    }
    const request = http.request(options, (response) => {
      let body = ''
      response
        .on('data', (chunk) => (body += chunk))
        .on('end', () => resolve(Object.values(JSON.parse(body).data ?? {})[0] ?? assert.fail(body)))
    })
    request.on('error', reject).end(JSON.stringify({ query, variables }))
  })
}

export const UNLIMITED = ['--max-requests', '999999999']

export async function serving({ url }) {
  const api = await start(UNLIMITED, { verb: 'serve', env: { DB_URL: url } })
  await api.reach('/health')
  return api
}

/** A server runs at about half its speed until V8 has compiled it. */
export async function warmMedians(measures) {
  await medians(measures, 2)
  return medians(measures, 9)
}

/** The 95th percentile, in milliseconds, of each API's time to answer. */
export function p95sOf(apis, question, times) {
  const measures = apis.map((api) => async () => {
    const taken = []
    while (taken.length < times) taken.push(await seconds(() => question(api)))
    return percentile(taken, 0.95) * 1000
  })
  return warmMedians(measures)
}
