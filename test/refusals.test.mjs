// Each wrong setup must give one line that names the cause and the fix, and that holds no secret.
import net from 'node:net'
import { beforeAll, expect, onTestFinished, test } from 'vitest'
import { ASSET_HUB, RELAY, SampleNetwork } from '../lib/sample/index.js'
import { freePort, listen } from '../lib/support/net.js'
import { runInProcess } from './support/commands.mjs'
import { emptyDatabase, runToEnd, select as selectIn, serve, start, WAYBILL, writeConfig } from './support/product.mjs'

const SECRET = 'hunter2'

const refusal = async (args, env) => lineOf(await runToEnd([...WAYBILL, ...args], { env }))
const refusalOfArguments = async (args) => lineOf(await runInProcess(args))

function lineOf({ code, output }) {
  expect(code).not.toBe(0)
  expect(output).toMatch(/^.+\n$/)
  expect(output).not.toContain(SECRET)
  return output
}

async function chainsOf(seed) {
  const network = new SampleNetwork({ seed })
  network.advance(2)
  network.send({ from: RELAY, to: ASSET_HUB })
  network.advance(3)
  return (await serve(network)).chains
}

const select = (sql) => selectIn(env.DB_URL, sql)

let env, relay, assetHub
beforeAll(async () => {
  env = { DB_URL: await emptyDatabase() }
  ;[relay, assetHub] = await chainsOf('ours')
})

const startWith = (chains) => ['start', '--port', '0', '--config', writeConfig(chains)]

test('a wrong config', async () => {
  expect(await refusal(startWith([{ id: RELAY, rpc: `ftp://me:${SECRET}@127.0.0.1` }]))).toMatch(
    /chains\[0\]\.rpc.* must be/,
  )
  expect(await refusalOfArguments(['start', '--config', 'absent.yaml'])).toMatch(/absent\.yaml: no such file.*--config/)
  expect(await refusalOfArguments(['serve', '--max-rows', '0'])).toMatch(/--max-rows.*whole number/)
  expect(await refusalOfArguments(['export', '--from', '2026-02-31'])).toMatch(/--from.*is not a date or a time\. Give/)
  expect(await refusal(['export'])).toMatch(/no database in .*--data-dir/)
  expect(await refusal(['replay', 'absent'])).toMatch(/holds no .*waybill record/)
  expect(await refusal(['record', 'out', '--config', writeConfig([relay])])).toMatch(/needs a from and a to/)
  expect(await refusalOfArguments(['start', '--port', 'http'])).toMatch(/--port.*from 0 to 65535/)
  expect(await refusal(['process', 'kusama:0', '--config', writeConfig([relay])], env)).toMatch(
    /Name one of polkadot:0/,
  )
})

test('a taken port', async () => {
  const holder = net.createServer()
  onTestFinished(() => holder.close())
  const port = await listen(holder, 0, '127.0.0.1')
  expect(await refusal(['start', '--port', String(port)])).toMatch(`Port ${port} on 127.0.0.1 is already in use`)
})

test('a database that is missing, unreachable or locked', async () => {
  expect(await refusal(['serve'])).toMatch(/Set DB_URL/)
  const closed = { DB_HOST: '127.0.0.1', DB_PORT: String(await freePort()), DB_PASS: SECRET }
  expect(await refusal(startWith([relay]), closed)).toMatch(/ECONNREFUSED.*Check DB_HOST and DB_PORT/)
  const wrongPassword = Object.assign(new URL(env.DB_URL), { password: SECRET }).href
  expect(await refusal(['migrate'], { DB_URL: wrongPassword })).toMatch(/password authentication failed.*Check DB_URL/)
})

test('a database that is not migrated', async () => {
  expect(await refusal(['correlate'], env)).toMatch(/Run `waybill migrate`/)
  expect((await runToEnd([...WAYBILL, 'migrate'], { env })).code).toBe(0)
})

const processing = (chain) => ['process', chain.id, '--config', writeConfig([chain])]

test('an unreachable node', async () => {
  const rpc = `ws://me:${SECRET}@127.0.0.1:${await freePort()}/${SECRET}`
  expect(await refusal(processing({ id: RELAY, rpc }), env)).toMatch(/Can't reach a node of polkadot:0.*Check its rpc/)
})

test('a pruned node', async () => {
  const network = new SampleNetwork({ seed: 'pruned', parachain: 'polkadot:4001' })
  network.advance(40)
  network.chains[2].prunedBelow = 30
  const { output } = await runToEnd([...WAYBILL, ...processing((await serve(network)).chains[2])], { env })
  expect(output).toMatch(/needs an archive node from block 1: .* only from block 31\./)
  await select("DELETE FROM indexed_range WHERE id = 'polkadot:4001'")
})

test('a node of another parachain', async () => {
  expect(await refusal(processing({ ...assetHub, id: 'polkadot:2034' }), env)).toMatch(/it is parachain 1000/)
})

test('a node whose genesis is not the stored one, before anything is written', async () => {
  const fallback = { ...relay, rpc: [`http://127.0.0.1:${await freePort()}`, ...relay.rpc], from: 2, to: 3 }
  expect((await runToEnd([...WAYBILL, ...processing(fallback)], { env })).code).toBe(0)
  const stored = await select('TABLE indexed_range')
  expect(stored).toMatchObject([{ id: RELAY, height: 3 }])

  const [stranger] = await chainsOf('theirs')
  expect(await refusal(processing(stranger), env)).toMatch(/is not polkadot:0: its genesis is 0x.*rpc or id/)
  expect(await select('TABLE indexed_range')).toEqual(stored)

  expect(await refusal(startWith([stranger, assetHub]), env)).toMatch(/its genesis is/)
  expect(await select('TABLE indexed_range')).toEqual(stored)
})

test('a from that would leave a gap in the stored blocks', async () => {
  expect(await refusal(processing({ ...relay, from: 5 }), env)).toMatch(
    /outside the stored blocks, 2 to 3, .*gap\. Set it to 2/,
  )
})

test('under start, an unreachable node is reported while the other chains go on', async () => {
  const config = writeConfig([
    { ...relay, from: 2 },
    { id: ASSET_HUB, rpc: `ws://127.0.0.1:${await freePort()}` },
  ])
  const waybill = await start(['--config', config], { env })
  await waybill.reach('/health')
  const chains = [{ height: 5 }, { lastError: expect.stringContaining("Can't reach") }]
  await expect.poll(async () => (await fetch(`${waybill.url}/ready`)).json()).toMatchObject({ ready: false, chains })
  expect(waybill.output.match(/Can't reach/g)).toHaveLength(1)
  await waybill.stop()
})

test('an optional chain that is unreachable is reported, and neither readiness nor a transfer waits for it', async () => {
  const config = writeConfig([
    { ...relay, from: 2 },
    { id: ASSET_HUB, rpc: `ws://127.0.0.1:${await freePort()}`, optional: true },
  ])
  const waybill = await start(['--config', config], { env })
  await waybill.reach('/ready')
  const chainStatus = [
    { isOptional: false, isFailing: false },
    { isOptional: true, isFailing: true },
  ]
  await expect.poll(() => waybill.query('{ chainStatus { isOptional isFailing } }')).toEqual({ chainStatus })
  expect(await waybill.query('{ transfers { status } }')).toEqual({ transfers: [{ status: 'UNTRACKED' }] })
  await waybill.stop()
})

test('`migrate` enables both networks when both are named, and keeps the data of a chain that has stopped', async () => {
  await select("INSERT INTO indexed_range (id, height, enabled) VALUES ('polkadot:2004', 7, true)")
  expect((await runToEnd([...WAYBILL, 'migrate', '--network', 'polkadot,kusama'], { env })).code).toBe(0)
  const chains = await select("SELECT id, enabled, height FROM indexed_range WHERE id ~ ':(1002|2004)' ORDER BY id")
  expect(chains).toEqual([
    { id: 'kusama:1002', enabled: true, height: null },
    { id: 'polkadot:1002', enabled: true, height: null },
    { id: 'polkadot:2004', enabled: false, height: 7 },
  ])
  expect(await refusalOfArguments(['migrate', '--network', 'westend'])).toMatch(
    /--network.*polkadot or kusama, or both/,
  )
})

test("a newer Waybill's database", async () => {
  await select("INSERT INTO migrations (timestamp, name) VALUES (9999999999999, 'Future9999999999999')")
  expect(await refusal(['migrate'], env)).toMatch(/belongs to a newer Waybill/)
})
