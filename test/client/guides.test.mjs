// Follows each guide as a reader would: saves its files, and runs its commands and its SQL, in their order.
import fs from 'node:fs'
import path from 'node:path'
import { formatAmount } from '../../client/dist/index.js'
import { beforeAll, expect, test } from 'vitest'
import { ASSET_HUB, PARACHAIN, RELAY, SampleNetwork, USDT } from '../../lib/sample/index.js'
import { freePort } from '../../lib/support/net.js'
import { blocksOf, pagesIn } from '../support/docs.mjs'
import { database, ROOT, runToEnd, scratch, select, serve, start, WAYBILL, writeConfig } from '../support/product.mjs'
import { receiver } from '../support/receiver.mjs'

const CUSTOMER = `0x${'c5'.repeat(32)}`
const network = new SampleNetwork({ seed: 'guides' })
const deposit = network.send({ from: PARACHAIN, to: ASSET_HUB, asset: USDT, amount: 9_526_000n, beneficiary: CUSTOMER })
network.send({ from: RELAY, to: ASSET_HUB, fate: 'trapped' })
network.advance(6)

let chains, running, runningEnv
beforeAll(async () => {
  ;({ chains } = await serve(network))
  runningEnv = { DB_URL: await database() }
  running = await start(['--config', writeConfig(chains)], { env: runningEnv })
  await running.reach('/ready')
})

const followed = []

/**
 * Resolves to what each command printed, and to the rows of each SQL statement. `ports` maps the guide's ports to those
 * of the test. A `waybill start` keeps running until a command needs it stopped.
 */
async function follow(name, { env = {}, ports = {}, files = {}, afterEach = () => {} }) {
  followed.push(`docs/guides/${name}.md`)
  const cwd = scratch()
  for (const [file, text] of Object.entries(files)) fs.writeFileSync(path.join(cwd, file), text)
  fs.symlinkSync(path.join(ROOT, 'examples'), path.join(cwd, 'examples'))
  fs.symlinkSync(WAYBILL[1], path.join(cwd, 'waybill'))
  const options = { cwd, env: { ...env, PATH: `${cwd}:${process.env.PATH}` } }
  const results = []
  let waybill
  for (const { language, code: written } of blocksOf(followed.at(-1))) {
    const code = written.replace(/\b\d{4}\b/g, (port) => ports[port] ?? port)
    if (language === 'sql') results.push(await select(env.DB_URL, code))
    else if (language !== 'sh') fs.writeFileSync(path.join(cwd, /^\S+ (\S+)\n/.exec(code)[1]), code)
    for (const command of language === 'sh' ? code.trim().split(/(?<!\\)\n/) : []) {
      if (command.startsWith('waybill start ')) {
        waybill = await start(command.split(' ').slice(2), { ...options, port: ports[4350] })
        await waybill.reach('/ready')
        continue
      }
      if (command.startsWith('waybill forget ')) await waybill.stop()
      const { code: exitCode, output } = await runToEnd(['sh', '-c', command], options)
      expect(exitCode, `${command}\n${output}`).toBe(0)
      results.push(output)
      await afterEach(command)
    }
  }
  await waybill?.stop()
  return results
}

const rpcEnv = () => ({ RELAY_RPC: chains[0].rpc[0], ASSET_HUB_RPC: chains[1].rpc[0] })

test("the README's curl command gives its answer on the sample network", async () => {
  const [command, answer] = blocksOf('README.md').slice(1, 3)
  const sample = await start([])
  await sample.reach('/ready')
  const { output } = await runToEnd(['sh', '-c', command.code.replace('4350', sample.port)])
  await sample.stop()
  expect(JSON.parse(output)).toEqual(JSON.parse(answer.code))
})

test('the wallet guide shows a transfer as paid', async () => {
  const [example, , watched, asked] = await follow('wallet', {
    env: { WAYBILL: ROOT, HASH: deposit.extrinsicHash },
    ports: { 4350: running.port },
    files: { 'package.json': '{}' },
  })
  expect(example).toMatch(/PAID 24\.964 USDt \(final\)\n.*history:\n.*\+24\.964 USDt\n.*\+0\.9999964 DOT\n$/)
  expect(watched).toBe(`PAID ${formatAmount(deposit.amount, 6)} USDt\n`)
  expect(JSON.parse(asked)).toEqual({ data: { track: [{ outcome: 'PAID', isFinal: true }] } })
})

test('the exchange guide credits each deposit once', async () => {
  const hooks = await receiver()
  const [example] = await follow('exchange', {
    env: { ...rpcEnv(), WEBHOOK_SECRET: hooks.secret },
    ports: { 8080: new URL(hooks.url).port },
    files: { 'addresses.txt': `${CUSTOMER}\n` },
    afterEach: (command) => command.includes('<') && expect.poll(() => hooks.taken).toHaveLength(1),
  })
  expect(example.match(/Credited .*/g)).toEqual([
    'Credited 9964000 to customer-1, by webhook.',
    'Credited 19964000 to customer-2, by webhook.',
    'Credited 29964000 to customer-1, by the feed.',
  ])
  expect(example).toContain('customer-1 has 39.928 USDT.\ncustomer-2 has 19.964 USDT.')
  expect(hooks.taken).toMatchObject([{ data: { account: CUSTOMER, amount: '9490000' } }, { type: 'webhook.test' }])
})

test('the dashboard guide gets the same answers by SQL and from Parquet', async () => {
  const [example, routes, flows, traps] = await follow('dashboard', { env: runningEnv })
  const tablesOf = (source) => [...example.matchAll(new RegExp(`${source}:\n([^┘]+)`, 'g'))].map(([, table]) => table)
  expect(tablesOf('by SQL').filter((table) => /'\d+\.\d\d'/.test(table))).toHaveLength(3)
  expect(tablesOf('from Parquet')).toEqual(tablesOf('by SQL'))
  expect([routes.length, flows.length, traps]).toMatchObject([2, 3, [{ chain: ASSET_HUB, symbol: 'DOT', units: '1' }]])
})

test('the production guide ends with a Waybill that is ready and has metrics', async () => {
  const [, , ready, metrics] = await follow('production', {
    env: { ...rpcEnv(), DB_URL: await database() },
    ports: { 4350: await freePort(), 9350: await freePort() },
  })
  expect(JSON.parse(ready).ready).toBe(true)
  expect(metrics).toContain('waybill_chain_height{chain="polkadot:1000"} 6')
})

test('the guide for an own chain indexes a network of another name', async () => {
  const local = new SampleNetwork({ seed: 'local' })
  for (const chain of local.chains) chain.name = 'Local Testnet'
  local.advance(6)
  const nodePorts = (await serve(local)).chains.map(({ rpc }, at) => [9944 + at, new URL(rpc[0]).port])
  const [, status] = await follow('own-chain', { ports: { 4350: await freePort(), ...Object.fromEntries(nodePorts) } })
  const own = { chain: 'local:4000', name: 'My chain', height: 6, faults: 0, lastError: null }
  expect(JSON.parse(status).data.chainStatus).toContainEqual(own)
})

test('every guide was followed', () => {
  expect(followed.sort()).toEqual(pagesIn('docs/guides'))
})
