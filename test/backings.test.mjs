// The audit of backings, on a network with honest traffic, a mint, a drain, a raid by message and a refused message.
import { beforeAll, describe, expect, test } from 'vitest'
import {
  ASSET_HUB,
  DOT,
  ETH,
  ETHEREUM,
  KSM,
  KUSAMA_ASSET_HUB,
  OPENINGS,
  PARACHAIN,
  RELAY,
  runTraffic,
  SampleNetwork,
  USDC,
  USDT,
} from '../lib/sample/index.js'
import { findingsIn, findingsOf } from './support/findings.mjs'
import { database, nodeOf, runToEnd, select, serve, start, until, WAYBILL, writeConfig } from './support/product.mjs'
import { receiver } from './support/receiver.mjs'

const HOUR_MS = 3_600_000
const DOLLAR = 10n ** 6n
const ONE_DOT = 10n ** 10n

const network = new SampleNetwork({ seed: 'backings', bridged: true, ethereum: true })
const usdt = (script) => network.send({ from: ASSET_HUB, to: PARACHAIN, asset: USDT, ...script })
network.advance()
usdt({ amount: 100n * DOLLAR })
network.send({ from: ETHEREUM, to: PARACHAIN, asset: ETH })
network.send({ from: ASSET_HUB, to: ETHEREUM, asset: ETH, snowbridge: 2 })
network.send({ from: KUSAMA_ASSET_HUB, to: PARACHAIN, asset: KSM })
network.send({ from: ASSET_HUB, to: KUSAMA_ASSET_HUB })
network.send({ from: RELAY, to: ASSET_HUB })
network.send({ from: PARACHAIN, via: [RELAY], to: ASSET_HUB })
const claimed = usdt({ amount: 3n * DOLLAR, fate: 'trapped', claimer: `0x${'c1'.repeat(32)}` })
usdt({ amount: 5n * DOLLAR, fate: 'trapped' })
usdt({ amount: 7n * DOLLAR, fate: 'lost' })
network.advance(12)
// This message is sent in the first hour, and runs in the second.
usdt({ amount: 11n * DOLLAR })
network.advance()
network.pause(HOUR_MS)
network.claim(claimed)
network.mint(PARACHAIN, USDT, 1000n * DOLLAR)
network.mint(PARACHAIN, DOT, 2n * ONE_DOT)
network.advance(4)
// The minted funds are sent on, which makes no second finding.
usdt({ from: PARACHAIN, to: ASSET_HUB, amount: 1000n * DOLLAR })
const refused = usdt({ amount: 13n * DOLLAR, fate: 'refused' })
const raid = network.send({ from: PARACHAIN, to: RELAY, amount: 11_000n * ONE_DOT, isUnburned: true })
network.advance(20)
// No message is near this block, and the reserve's entry is empty after it.
network.drain(ASSET_HUB, PARACHAIN, USDC, OPENINGS.get(USDC))
network.advance(30)

const BACKINGS = `{ backings(orderBy: id_ASC) {
  id state reason issued inFlight trapped difference findingsTotal issuedUsd differenceUsd
  reserves(orderBy: id_ASC) { chain { id } accountLabel amount }
} }`
const FINDINGS = `{ findings(orderBy: id_ASC) {
  kind isExpected valueUsd backing { id } transfers { transfer { extrinsicHash } }
} }`

let env, chains, waybill, hook
const command = (...args) => runToEnd([...WAYBILL, ...args], { env })
const backingsIn = async (run) => Object.fromEntries((await run.query(BACKINGS)).backings.map((own) => [own.id, own]))
const ofParachain = (asset) => `${PARACHAIN}-${asset}`

async function indexed(own, rest, options) {
  const run = await start(['--config', writeConfig(own, rest)], options)
  await run.reach('/ready')
  return run
}

beforeAll(async () => {
  env = { DB_URL: await database() }
  hook = await receiver()
  // A chain's audit begins with its first block only if that block is near its head, or if it has a last block.
  chains = (await serve(network)).chains.map((chain) => ({ ...chain, to: network.height }))
  const webhooks = [{ url: hook.url, secret: hook.secret, since: '2020-01-01', events: ['backing.finding'] }]
  const marked = chains.map((chain) => (chain.id === PARACHAIN ? { ...chain, expectedMints: DOT } : chain))
  await select(
    env.DB_URL,
    `INSERT INTO market.price SELECT $1, hour, 2, 'import' FROM generate_series(timestamptz '2026-01-01Z', '2026-01-01 01:00Z', '1 hour') hour`,
    [USDT],
  )
  waybill = await indexed(marked, { webhooks }, { env })
})

describe('with every chain indexed', () => {
  test('each scripted change is found at its block, and nothing else is', async () => {
    expect(network.findings).toHaveLength(5)
    expect(await findingsIn(env.DB_URL)).toEqual(findingsOf(network))
  })

  test('a gap is explained to the unit', async () => {
    const opening = OPENINGS.get(USDT)
    expect((await backingsIn(waybill))[ofParachain(USDT)]).toEqual({
      id: ofParachain(USDT),
      state: 'DEFICIT',
      reason: null,
      issued: String(opening + (100n + 3n + 11n) * DOLLAR),
      reserves: [
        {
          chain: { id: ASSET_HUB },
          accountLabel: expect.stringContaining('Sovereign account of'),
          amount: String(opening + (100n + 3n + 5n + 7n + 11n + 13n - 1000n) * DOLLAR),
        },
      ],
      inFlight: String(7n * DOLLAR),
      trapped: String(5n * DOLLAR),
      difference: String(-987n * DOLLAR),
      findingsTotal: String(-987n * DOLLAR),
      issuedUsd: '200000228',
      differenceUsd: '-1974',
    })
  })

  test('teleports and bridges are backed, and a reserve that is not indexed is the reason for UNKNOWN', async () => {
    const backings = await backingsIn(waybill)
    const backed = [`system-${DOT}`, `${KUSAMA_ASSET_HUB}-${DOT}`, `${ASSET_HUB}-${KSM}`, `${ASSET_HUB}-${ETH}`]
    expect([...backed, ofParachain(ETH), ofParachain(KSM)].map((id) => backings[id].difference)).toEqual(
      Array(6).fill('0'),
    )
    expect(backings[ofParachain(DOT)].reserves.map(({ chain }) => chain.id)).toEqual([RELAY, ASSET_HUB])
    expect(backings[`system-${KSM}`]).toMatchObject({
      state: 'UNKNOWN',
      reason: expect.stringContaining('checking account'),
    })
  })

  test('a raid and a refusal link to their findings, and an expected mint is marked', async () => {
    const { findings } = await waybill.query(FINDINGS)
    const lines = findings.map(({ kind, backing, isExpected, valueUsd, transfers }) => [
      kind,
      backing.id,
      isExpected,
      valueUsd,
      transfers.map(({ transfer }) => transfer.extrinsicHash),
    ])
    expect(lines).toEqual([
      ['RESERVE_DRAINED', ofParachain(DOT), false, null, [raid.extrinsicHash]],
      ['RESERVE_DRAINED', ofParachain(USDC), false, null, []],
      ['UNBACKED_MINT', ofParachain(DOT), true, null, []],
      ['UNBACKED_MINT', ofParachain(USDT), false, '2000', []],
      ['STRANDED', ofParachain(USDT), false, '26', [refused.extrinsicHash]],
    ])
  })

  test('the history has each hour, with what was in flight and trapped at its end', async () => {
    const { backingHistory } = await waybill.query(
      `{ backingHistory(id: "${ofParachain(USDT)}") { hour inFlight trapped difference differenceUsd } }`,
    )
    expect(backingHistory.map(({ hour, ...figures }) => [hour.slice(11, 13), ...Object.values(figures)])).toEqual([
      ['00', String(18n * DOLLAR), String(8n * DOLLAR), '0', '0'],
      ['01', String(7n * DOLLAR), String(5n * DOLLAR), String(-987n * DOLLAR), '-1974'],
    ])
    await expect(waybill.query('{ backingHistory(id: "none") { hour } }')).rejects.toThrow('No backing has this id')
  })

  test('the webhook and the metrics tell of what lowers a difference, but not of an expected mint', async () => {
    await until(() => hook.taken.length >= 3, 'three events')
    expect(hook.taken.map(({ type, data }) => `${type} ${data.kind} ${data.asset}`).sort()).toEqual([
      `backing.finding RESERVE_DRAINED ${DOT}`,
      `backing.finding RESERVE_DRAINED ${USDC}`,
      `backing.finding UNBACKED_MINT ${USDT}`,
    ])
    const metrics = await (await fetch(`${waybill.url}/metrics`)).text()
    expect(metrics).toContain(`waybill_backing_difference{backing="${ofParachain(USDT)}"} -987\n`)
    expect(metrics).toContain(
      `waybill_backing_recent_findings{backing="${ofParachain(USDT)}",kind="UNBACKED_MINT"} 1\n`,
    )
    expect(metrics).not.toContain(`{backing="${ofParachain(DOT)}",kind="UNBACKED_MINT"}`)
  })

  test('the exports have the same figures, and refuse a filter that does not apply', async () => {
    const rowsOf = async (...args) =>
      (await command('export', ...args, '--format', 'jsonl')).output
        .match(/^\{"id".*/gm)
        .map((line) => JSON.parse(line))
    expect(await rowsOf('backings', '--chain', PARACHAIN, '--asset', USDT)).toMatchObject([
      { state: 'DEFICIT', difference: '-987000000', difference_usd: '-1974' },
    ])
    expect(await rowsOf('findings', '--chain', RELAY)).toMatchObject([{ kind: 'RESERVE_DRAINED', units: '11000' }])
    const { code, output } = await command('export', 'findings', '--status', 'FAILED')
    expect([code, output]).toEqual([1, expect.stringContaining('only by --chain, --asset, --from and --to')])
  })

  test('a rebuild gives the same rows, and sends no event again', async () => {
    const answers = () => Promise.all([BACKINGS, FINDINGS].map((query) => waybill.query(query)))
    const before = await answers()
    await select(env.DB_URL, 'UPDATE finding SET amount = 1; UPDATE backing SET issued = 1')
    expect((await command('rebuild')).code).toBe(0)
    expect(await answers()).toEqual(before)
    expect(await findingsIn(env.DB_URL)).toEqual(findingsOf(network))
    expect(await select(env.DB_URL, 'TABLE webhook.delivery')).toEqual([])
    expect(hook.taken).toHaveLength(3)
    await waybill.stop()
  })

  test('a block that could not be read in full has no finding', async () => {
    const { chain, block } = network.findings.find(({ asset }) => asset === USDC)
    const fault = "INSERT INTO fault (id, chain, block, message) VALUES ('unread', $1, $2, 'A test made this up.')"
    await select(env.DB_URL, fault, [chain, block])
    expect((await command('rebuild')).code).toBe(0)
    expect(await findingsIn(env.DB_URL)).toEqual(findingsOf(network).filter((line) => !line.includes(USDC)))
  })
})

describe('on a network with everyday traffic', () => {
  const honest = new SampleNetwork({ seed: 'honest' })
  runTraffic(honest, 30, 3)
  honest.advance(6)
  const lowering = '{ findings(where: { kind_in: [UNBACKED_MINT, RESERVE_DRAINED] }) { id } }'

  test('chains that are indexed to different times make no finding and no deficit', async () => {
    const ranges = [{ to: 14 }, { from: 6, to: 36 }, { from: 3, to: 22 }]
    const run = await indexed((await serve(honest)).chains.map((chain, at) => ({ ...chain, ...ranges[at] })))
    expect((await run.query(lowering)).findings).toEqual([])
    const states = Object.values(await backingsIn(run)).map(({ state }) => state)
    expect(states).toContain('BACKED')
    expect(states).not.toContain('DEFICIT')
    await run.stop()
  })

  test('a chain whose audit is off, or whose node has no balances, is UNKNOWN and is still indexed', async () => {
    const [relay, hub, parachain] = (await serve(honest)).chains.map((chain) => ({ ...chain, to: honest.height }))
    const [bare] = new SampleNetwork({ seed: 'honest' }).chains
    const blocks = honest.chains[0].blocks.map((block) => ({ ...block, kept: new Map() }))
    bare.show(blocks, honest.height)
    const run = await indexed([{ ...relay, rpc: (await nodeOf(bare)).url() }, hub, parachain])
    const { [ofParachain(DOT)]: dot, [ofParachain(USDT)]: other } = await backingsIn(run)
    expect(dot).toMatchObject({
      state: 'UNKNOWN',
      difference: null,
      reason: expect.stringContaining('shows no balances'),
    })
    expect(other.difference).not.toBeNull()
    expect((await run.query(lowering)).findings).toEqual([])
    await run.stop()

    const off = await indexed([{ ...hub, audit: false }, parachain])
    expect((await backingsIn(off))[ofParachain(USDT)]).toMatchObject({ reason: expect.stringContaining('not running') })
    await off.stop()
  })
})
