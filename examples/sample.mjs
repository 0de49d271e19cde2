// Gives an example a Waybill of its own, which indexes a simulated network. Your own program needs none of this.
import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { promisify } from 'node:util'
import { serveNetwork } from '../lib/sample/index.js'
import { freePort } from '../lib/support/net.js'

const WAYBILL = path.join(import.meta.dirname, '../bin/waybill.js')

/** The examples make blocks much faster than real chains do, so that they end within seconds. */
const BLOCK_MS = 300

export async function until(isDone) {
  while (!(await isDone())) await sleep(100)
}

/** Starts Waybill on the network, with these fields added to its config. It runs `example`, and then removes everything. */
export async function withWaybill(network, config, example) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'waybill-example-'))
  const read = (file) => fs.readFileSync(path.join(folder, file), 'utf8')
  const { chains, close } = await serveNetwork(network)
  fs.writeFileSync(path.join(folder, 'config.json'), JSON.stringify({ chains, ...config }))

  // Simulated data must never reach a real database that the environment names.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('DB_')))
  const port = await freePort()
  const url = `http://127.0.0.1:${port}`
  const args = [WAYBILL, 'start', '--config', 'config.json', '--port', port]
  const waybill = spawn(process.execPath, args, { cwd: folder, env })
  const ended = once(waybill, 'close')
  let log = ''
  for (const stream of [waybill.stdout, waybill.stderr]) stream.on('data', (text) => (log += text))

  let blocks
  try {
    console.log('Starting Waybill on a simulated network.')
    await until(async () => {
      if (waybill.exitCode !== null) throw new Error(`Waybill did not start. Its log:\n${log}`)
      return (await fetch(`${url}/ready`).catch(() => undefined))?.ok
    })
    blocks = setInterval(() => network.advance(), BLOCK_MS)
    const databasePort = read('.waybill/postgres/postmaster.pid').split('\n')[3]
    await example({
      url,
      folder,
      databaseUrl: `postgres://waybill:${read('.waybill/postgres.password')}@127.0.0.1:${databasePort}/postgres`,
      command: (...words) => promisify(execFile)(process.execPath, [WAYBILL, ...words], { cwd: folder, env }),
    })
  } finally {
    clearInterval(blocks)
    waybill.kill()
    await ended
    await close()
    fs.rmSync(folder, { recursive: true })
  }
}
