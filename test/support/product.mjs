// Runs Waybill as a user does, and cleans up after it.
import { execFileSync, spawn } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import pg from 'pg'
import { EmbeddedPostgres } from '../../lib/db/embedded.js'
import { SampleNode, serveNetwork } from '../../lib/sample/index.js'
import { freePort } from '../../lib/support/net.js'

export const ROOT = path.resolve(import.meta.dirname, '../..')
export const WAYBILL = [process.execPath, path.join(ROOT, 'bin/waybill.js')]

const cleanups = []

export async function cleanUp() {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup()
}

/** The product runs in process groups of its own, which a Ctrl-C doesn't reach. */
export function cleanUpOnSignal() {
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => cleanUp().finally(() => process.exit(1)))
}

export const atCleanUp = (cleanup) => {
  cleanups.push(cleanup)
}

export function scratch() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'waybill-test-'))
  cleanups.push(() => fs.rmSync(folder, { recursive: true, force: true }))
  return folder
}

export function writeConfig(chains, rest = {}) {
  const file = path.join(scratch(), 'config.json')
  fs.writeFileSync(file, JSON.stringify({ chains, ...rest }))
  return file
}

export const TEMPLATE = 'migrated'

export const databaseOn = (url, name) => Object.assign(new URL(url), { pathname: name }).href

/** Creates a database on the Postgres of `postgres.mjs`, which all the tests of a run share. */
async function cloneOf(template) {
  const url = process.env.WAYBILL_TEST_POSTGRES
  const name = `test_${randomBytes(8).toString('hex')}`
  await select(url, `CREATE DATABASE ${name} TEMPLATE ${template}`)
  return databaseOn(url, name)
}

/** Resolves to the URL of a migrated database with no rows. */
export const database = () => cloneOf(TEMPLATE)

/** Resolves to the URL of a database with no tables. */
export const emptyDatabase = () => cloneOf('template0')

/** Resolves to the URL of an empty database on a Postgres of its own, for code that runs outside Vitest or needs it whole. */
export function ownPostgres() {
  const postgres = new EmbeddedPostgres(scratch(), true)
  cleanups.push(() => postgres.stop())
  return postgres.start()
}

/** One node of a chain, with these limits. */
export async function nodeOf(chain, limits = {}) {
  const node = await SampleNode.start(chain)
  cleanups.push(() => node.close())
  return Object.assign(node, { limits })
}

export async function serve(network) {
  const served = await serveNetwork(network)
  cleanups.push(() => served.close())
  return served
}

/** Starts a command in a process group of its own, with none of the developer's settings. */
export function launch([command, ...args], { env = {}, cwd = scratch() } = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(DB_|PGSSL|SQD_|WAYBILL_|GQL_|GRAPHQL_SERVER_|PROCESSOR_)/.test(name),
  )
  const child = spawn(command, args, { cwd, env: { ...Object.fromEntries(inherited), ...env }, detached: true })
  const signalGroup = (signal) => {
    try {
      return process.kill(-child.pid, signal)
    } catch {
      return false
    }
  }
  const run = {
    pid: child.pid,
    output: '',
    exited: new Promise((resolve) => child.once('close', resolve)),
    hasEnded: () => child.exitCode !== null || child.signalCode !== null,
    isGroupAlive: () => signalGroup(0),
    stop: (signal = 'SIGTERM') => {
      child.kill(signal)
      return run.exited
    },
    stopGroup: (signal = 'SIGTERM') => {
      signalGroup(signal)
      return run.exited
    },
  }
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (run.output += text))
  cleanups.push(() => run.hasEnded() || run.stopGroup())
  return run
}

export async function runToEnd(command, options) {
  const run = launch(command, options)
  return { code: await run.exited, output: run.output }
}

/** If a request gets no answer, its error shows the log that `logOf` gives. */
export function apiAt(port, logOf = () => '') {
  const url = `http://127.0.0.1:${port}`
  const post = (body) =>
    fetch(`${url}/graphql`, { method: 'POST', headers: { 'content-type': 'application/json' }, body }).catch(
      (cause) => {
        throw new Error(`The API gave no answer. The log:\n${logOf()}`, { cause })
      },
    )
  const ask = async (query, variables) => (await post(JSON.stringify({ query, variables }))).json()
  return {
    url,
    post,
    ask,
    statusOf: (route) =>
      fetch(url + route).then(
        ({ status }) => status,
        () => undefined,
      ),
    async query(query, variables) {
      const { data, errors } = await ask(query, variables)
      if (errors) throw new Error(errors.map(({ message }) => message).join('; '))
      return data
    },
  }
}

/** Below the range from which the system hands out ports, so that none is taken before the API has bound it. */
const quietPort = () => freePort(20_000 + Math.floor(Math.random() * 12_000)).catch(quietPort)

export async function start(args, { command = WAYBILL, verb = 'start', port, ...options } = {}) {
  port ??= await quietPort()
  // Making and migrating an embedded database takes seconds, so only a test that names a data folder gets one.
  const hasNoDatabase =
    args.includes('--config') && !args.includes('--data-dir') && !options.env?.DB_URL && !options.cwd
  if (hasNoDatabase && process.env.WAYBILL_TEST_POSTGRES) options.env = { ...options.env, DB_URL: await database() }
  const run = launch([...command, verb, '--port', String(port), ...args], options)
  const api = apiAt(port, () => run.output)
  async function reach(route, ms = 90_000) {
    for (const deadline = Date.now() + ms; (await api.statusOf(route)) !== 200; await sleep(50)) {
      if (run.hasEnded() || Date.now() > deadline) throw new Error(`No 200 from ${route}. The log:\n${run.output}`)
    }
  }
  return Object.assign(run, api, { port, reach })
}

export function childrenOf(parent) {
  const listed = fs.existsSync('/proc/self/stat')
    ? fs.readFileSync(`/proc/${parent}/task/${parent}/children`, 'utf8')
    : execFileSync('pgrep', ['-P', String(parent)], { encoding: 'utf8' })
  return listed.split(/\s+/).filter(Boolean).map(Number)
}

/** The URL of the embedded database that a running Waybill keeps in this folder. */
export function databaseIn(dataDir) {
  const read = (file) => fs.readFileSync(path.join(dataDir, file), 'utf8')
  return `postgres://waybill:${read('postgres.password')}@127.0.0.1:${read('postgres/postmaster.pid').split('\n')[3]}/postgres`
}

export async function select(url, sql, values) {
  const client = new pg.Client(url)
  client.on('error', () => undefined)
  await client.connect()
  return (await client.query(sql, values).finally(() => client.end())).rows
}

/** Lists the statements in this database that wait for a lock. */
export const waitsForLocks = (url) =>
  select(url, "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'")

/** The tables that hold transfers and their parts, in an order in which they can be filled. */
export const RESULT_TABLES = [
  'transfer',
  'hop',
  'fee',
  'transfer_asset',
  'account_entry',
  'movement',
  'path_step',
  'remote_call',
  'trap',
  'correlator.flow',
  'audit.leg',
]
const OTHERS = [
  'proxy_relation',
  'proxy_event',
  'local_asset',
  'rollup.transfers',
  'rollup.fees',
  'rollup.flows',
  'observation',
  'fault',
  'block',
]

/**
 * Returns every row that indexing makes, as text. Chains and assets are left out, because a fork does not remove the
 * ones that it added.
 */
export async function tablesOf(url) {
  const lists = [...RESULT_TABLES, ...OTHERS].map(
    (table) => `ARRAY(SELECT t::text FROM ${table} t ORDER BY 1) AS "${table}"`,
  )
  const labels = 'ARRAY(SELECT t::text FROM asset t WHERE id IN (SELECT asset_id FROM local_asset) ORDER BY 1) AS asset'
  // A credit's position depends on the order in which chains were indexed.
  const credits = "ARRAY(SELECT (to_jsonb(t) - 'position')::text FROM credit t ORDER BY 1) AS credit"
  return (await select(url, `SELECT ${[...lists, labels, credits]}`))[0]
}

/** Resolves to the first truthy answer. */
export async function until(ask, what, ms = 90_000) {
  for (const deadline = Date.now() + ms; Date.now() < deadline; await sleep(150)) {
    const answer = await Promise.resolve()
      .then(ask)
      .catch(() => undefined)
    if (answer) return answer
  }
  throw new Error(`Timed out waiting for ${what}`)
}
