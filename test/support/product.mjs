// Runs Waybill as a user does, and cleans up after it.
import { spawn } from 'node:child_process'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { afterAll } from 'vitest'
import { EmbeddedPostgres } from '../../lib/db/embedded.js'
import { serveNetwork } from '../../lib/sample/index.js'
import { freePort } from '../../lib/support/net.js'

export const ROOT = path.resolve(import.meta.dirname, '../..')
export const WAYBILL = [process.execPath, path.join(ROOT, 'bin/waybill.js')]

const cleanups = []
afterAll(async () => {
  for (const cleanup of cleanups.reverse()) await cleanup()
}, 120_000)

export function scratch() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'waybill-test-'))
  cleanups.push(() => fs.rmSync(folder, { recursive: true, force: true }))
  return folder
}

export function writeConfig(chains) {
  const file = path.join(scratch(), 'config.json')
  fs.writeFileSync(file, JSON.stringify({ chains }))
  return file
}

/** Resolves to the URL of an empty database. */
export function database() {
  const postgres = new EmbeddedPostgres(scratch(), true)
  cleanups.push(() => postgres.stop())
  return postgres.start()
}

export async function serve(network) {
  const served = await serveNetwork(network)
  cleanups.push(() => served.close())
  return served
}

/** Starts a command in a process group of its own, with none of the developer's settings. */
export function launch([command, ...args], { env = {}, cwd = scratch() } = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(DB_|SQD_|WAYBILL_|GQL_)/.test(name))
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
    stop: (signal = 'SIGTERM') => (child.kill(signal), run.exited),
    stopGroup: (signal = 'SIGTERM') => (signalGroup(signal), run.exited),
  }
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (run.output += text))
  cleanups.push(() => run.hasEnded() || run.stopGroup())
  return run
}

export async function runToEnd(command, options) {
  const run = launch(command, options)
  return { code: await run.exited, output: run.output }
}

export function apiAt(port) {
  const url = `http://127.0.0.1:${port}`
  const post = (body) =>
    fetch(`${url}/graphql`, { method: 'POST', headers: { 'content-type': 'application/json' }, body })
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

export async function start(args, { command = WAYBILL, ...options } = {}) {
  const port = await freePort()
  const run = launch([...command, 'start', '--port', String(port), ...args], options)
  const api = apiAt(port)
  async function reach(route) {
    for (const deadline = Date.now() + 90_000; (await api.statusOf(route)) !== 200; await sleep(100)) {
      if (run.hasEnded() || Date.now() > deadline) throw new Error(`No 200 from ${route}. The log:\n${run.output}`)
    }
  }
  return Object.assign(run, api, { reach })
}
