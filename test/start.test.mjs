import fs from 'node:fs'
import path from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { ASSET_HUB, RELAY, SampleNetwork } from '../lib/sample/index.js'
import { runInProcess } from './support/commands.mjs'
import { childrenOf, ROOT, runToEnd, scratch, serve, start, WAYBILL, writeConfig } from './support/product.mjs'
import { indexOf } from './support/truth.mjs'

test('prints its help and its version', async () => {
  const { version } = JSON.parse(fs.readFileSync(path.join(ROOT, 'package.json')))
  expect(await runToEnd([...WAYBILL, '--version'])).toEqual({ code: 0, output: `${version}\n` })
  const { output } = await runInProcess(['start', '--help'])
  for (const flag of ['--config', '--network', '--port', '--host', '--data-dir']) expect(output).toContain(flag)
})

test('a stack trace in the debug log names the source, though the bundle runs', async () => {
  const { output } = await runToEnd([...WAYBILL, 'doctor', '--config', 'missing.yaml'], { env: { SQD_DEBUG: 'sqd:*' } })
  expect(output).toMatch(/at readUsersFile \(.*src.support.files\.ts:\d+/)
})

test('with no arguments it indexes the sample network, apart from any real data', async () => {
  const cwd = scratch()
  const waybill = await start([], { cwd, env: { DB_URL: 'postgres://real@127.0.0.1:1/real' } })
  await waybill.reach('/ready')
  expect(waybill.output).toContain('simulated')
  expect(waybill.output).toContain(`The explorer is at ${waybill.url}/\n`)
  expect(waybill.output).toContain(`${waybill.url}/graphql`)
  expect(fs.readdirSync(path.join(cwd, '.waybill'))).toEqual(['sample'])
  const statuses = (await indexOf(waybill)).map(({ status }) => status)
  expect(statuses).toEqual(expect.arrayContaining(['DELIVERED', 'FAILED', 'STALLED', 'UNTRACKED']))

  const exported = await runToEnd([...WAYBILL, 'export', '--status', 'failed'], { cwd })
  expect(exported).toEqual({ code: 0, output: expect.stringMatching(/the running sample\.\nid,kind,.*\n.*,FAILED,/) })

  const height = async () => (await (await fetch(`${waybill.url}/ready`)).json()).chains[0].height
  await expect.poll(height).toBeGreaterThan(await height())
  const lines = [...waybill.output.matchAll(/height (\d+), head (\d+)/g)]
  expect(lines.length).toBeGreaterThan(0)
  expect(lines.filter(([, stored, head]) => Number(stored) > Number(head))).toEqual([])
  expect(await waybill.stop('SIGINT')).toBe(0)
  expect(waybill.isGroupAlive()).toBe(false)
})

describe('once it runs', () => {
  const network = new SampleNetwork()
  const dataDir = scratch()
  let waybill, config
  beforeAll(async () => {
    network.advance(3)
    config = writeConfig((await serve(network)).chains.slice(0, 2))
    waybill = await start(['--config', config, '--data-dir', dataDir, '--log', 'json'])
    await waybill.reach('/ready')
  })

  test('a second start on its folder is refused', async () => {
    const second = await runToEnd([...WAYBILL, 'start', '--config', config, '--data-dir', dataDir, '--port', '0'])
    expect(second).toEqual({ code: 78, output: expect.stringMatching(/^.*Another Waybill is using .*--data-dir\.\n$/) })
  })

  test('every part, and the database, comes back after a kill', async () => {
    const parts = childrenOf(waybill.pid)
    expect(parts).toHaveLength(5)
    for (const pid of parts) process.kill(pid, 'SIGKILL')
    network.send({ from: RELAY, to: ASSET_HUB })
    network.advance(2)
    await expect.poll(() => indexOf(waybill)).toMatchObject([{ status: 'DELIVERED' }])
  })

  test('every line of its log is JSON', () => {
    const lines = waybill.output
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line))
    expect(lines).toContainEqual({
      time: expect.any(String),
      level: 'info',
      part: RELAY,
      message: 'Indexing from block 1.',
    })
  })

  test('SIGTERM ends all of its processes', async () => {
    const parts = childrenOf(waybill.pid)
    expect(await waybill.stop()).toBe(0)
    for (const pid of parts) expect(() => process.kill(pid, 0)).toThrow('ESRCH')
  })
})
