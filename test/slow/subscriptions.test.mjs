// Pushes, through the stock client, from a replica of the API that reads from a real standby.
import fs from 'node:fs'
import path from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { EmbeddedPostgres } from '../../lib/db/embedded.js'
import { ASSET_HUB, PARACHAIN, RELAY, SampleNetwork } from '../../lib/sample/index.js'
import { atCleanUp, scratch, select, serve, start, until, writeConfig } from '../support/product.mjs'
import { subscribe } from '../support/subscriptions.mjs'

const SEED = 'subscriptions'
const network = new SampleNetwork({ seed: SEED })
for (const chain of network.chains) chain.finalityLag = 1000
const account = `0x${'0a'.repeat(32)}`
const opening = (own) => {
  own.send({ from: RELAY, to: ASSET_HUB, beneficiary: account })
  own.advance(4)
}
opening(network)
const finalize = () => network.chains.forEach((chain) => chain.show(chain.blocks, network.height))
finalize()

/** A standby begins as a copy of the stopped primary. */
async function primaryAndStandby() {
  const home = scratch()
  const copy = scratch()
  const first = new EmbeddedPostgres(home)
  await first.start()
  await first.stop()
  fs.cpSync(home, copy, { recursive: true })
  const { uid, gid, mode } = fs.statSync(path.join(home, 'postgres'))
  const [primary, standby] = [home, copy].map((folder) => new EmbeddedPostgres(folder))
  atCleanUp(async () => {
    await standby.stop()
    return primary.stop()
  })
  const url = await primary.start()

  const cluster = path.join(copy, 'postgres')
  fs.writeFileSync(path.join(cluster, 'standby.signal'), '')
  fs.appendFileSync(path.join(cluster, 'postgresql.conf'), `primary_conninfo = '${url}'\n`)
  fs.chmodSync(cluster, mode)
  for (const entry of ['.', ...fs.readdirSync(cluster, { recursive: true })]) {
    fs.chownSync(path.join(cluster, entry), uid, gid)
  }
  return { DB_URL: url, DB_READ_URL: await standby.start() }
}

let env, waybill, replica
beforeAll(async () => {
  env = await primaryAndStandby()
  waybill = await start(['--config', writeConfig((await serve(network)).chains)], { env: { DB_URL: env.DB_URL } })
  await waybill.reach('/ready')
  replica = await start([], { verb: 'serve', env })
  await replica.reach('/health')
})

const TRACK = 'subscription ($reference: String!) { track(reference: $reference) { status finalized } }'
const UPDATE = '{ state transfer { status extrinsicHash } }'
const states = ({ pushes }) =>
  pushes.map(({ data }) => Object.values(data)[0]).map(({ state, transfer }) => `${state} ${transfer?.status}`)

test('a fork takes a transfer back, with a push', async () => {
  const fork = new SampleNetwork({ seed: SEED })
  opening(fork)
  const phantom = fork.send({ from: RELAY, to: ASSET_HUB, sender: account })
  fork.advance(2)
  const tracking = subscribe(replica, TRACK, { reference: phantom.extrinsicHash })
  const updates = subscribe(replica, `subscription { accountUpdates(address: "${account}") ${UPDATE} }`)
  expect(await tracking.next()).toEqual({ data: { track: [] } })
  await updates.next()

  const canonical = network.chains.map(({ blocks }) => blocks)
  network.chains.forEach((chain, at) => chain.show(fork.chains[at].blocks, network.height))
  await expect.poll(tracking.last).toEqual({ track: [{ status: 'DELIVERED', finalized: false }] })
  network.chains.forEach((chain, at) => chain.show(canonical[at], network.height))
  network.advance(3)
  await expect.poll(tracking.last).toEqual({ track: [] })
  await expect.poll(() => states(updates).at(-1)).toBe('REMOVED undefined')
  expect(states(updates)[0]).toBe('CURRENT DELIVERED')
})

test('on every replica, a reference goes from nothing to pending, delivered and final', async () => {
  const transfer = network.send({ from: ASSET_HUB, to: PARACHAIN })
  const tracking = [waybill, replica].map((api) => subscribe(api, TRACK, { reference: transfer.topic }))
  const everything = subscribe(replica, `subscription { transferUpdates(recent: 0) ${UPDATE} }`)
  const steps = [
    [() => {}, []],
    [() => network.advance(), [{ status: 'PENDING', finalized: false }]],
    [() => network.advance(3), [{ status: 'DELIVERED', finalized: false }]],
    [finalize, [{ status: 'DELIVERED', finalized: true }]],
  ]
  for (const [act, track] of steps) {
    act()
    for (const { last } of tracking) await expect.poll(last).toEqual({ track })
  }
  expect(states(everything).slice(0, 2)).toEqual(['ADDED PENDING', 'CHANGED DELIVERED'])
})

test('a standby that is behind answers queries, but never gives a push an old state', async () => {
  await select(env.DB_READ_URL, 'SELECT pg_wal_replay_pause()')
  const { topic } = network.send({ from: RELAY, to: ASSET_HUB })
  const tracking = subscribe(replica, TRACK, { reference: topic })
  await tracking.next()
  network.advance()
  expect((await tracking.next()).data.track).toMatchObject([{ status: 'PENDING' }])

  const asked = async () => (await replica.query(`{ track(reference: "${topic}") { id } }`)).track
  expect(await asked()).toEqual([])
  await select(env.DB_READ_URL, 'SELECT pg_wal_replay_resume()')
  await expect.poll(asked).toHaveLength(1)
})

test('subscriptions outlive their database connections', async () => {
  const { topic } = network.send({ from: RELAY, to: ASSET_HUB })
  const tracking = subscribe(replica, TRACK, { reference: topic })
  await tracking.next()
  const others = "backend_type = 'client backend' AND pid <> pg_backend_pid()"
  for (const url of Object.values(env)) {
    await select(url, `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE ${others}`)
  }
  network.advance(2)
  await expect.poll(tracking.last).toMatchObject({ track: [{ status: 'DELIVERED' }] })
  expect(tracking.pushes.filter(({ errors }) => errors)).toEqual([])
})

test('an API whose only database is a standby polls for changes', async () => {
  const api = await start([], { verb: 'serve', env: { DB_URL: env.DB_READ_URL } })
  await api.reach('/health')
  const { topic } = network.send({ from: RELAY, to: ASSET_HUB })
  const tracking = subscribe(api, TRACK, { reference: topic })
  expect(await tracking.next()).toEqual({ data: { track: [] } })
  network.advance(2)
  await expect.poll(tracking.last).toMatchObject({ track: [{ status: 'DELIVERED' }] })
  await api.stop()
})

describe("under a role that may not ask for a place in the database's log", () => {
  const asOwner = (sql) => select(env.DB_URL, sql)
  const UNAVAILABLE = [{ extensions: { code: 'UNAVAILABLE' } }]
  let api
  beforeAll(async () => {
    await asOwner(`
      CREATE ROLE guest LOGIN PASSWORD 'guest';
      GRANT USAGE ON SCHEMA correlator TO guest;
      GRANT SELECT ON ALL TABLES IN SCHEMA public, correlator TO guest;
      REVOKE EXECUTE ON FUNCTION pg_current_wal_lsn, pg_last_wal_replay_lsn FROM PUBLIC`)
    await until(async () => (await select(env.DB_READ_URL, "SELECT FROM pg_roles WHERE rolname = 'guest'")).length)
    const asGuest = (url) => url.replace(/\/\/.*@/, '//guest:guest@')
    api = await start([], {
      verb: 'serve',
      env: { DB_URL: asGuest(env.DB_URL), DB_READ_URL: asGuest(env.DB_READ_URL) },
    })
    await api.reach('/health')
  })

  test('pushes come all the same', async () => {
    const { topic } = network.send({ from: RELAY, to: ASSET_HUB })
    const tracking = subscribe(api, TRACK, { reference: topic })
    network.advance(2)
    await expect.poll(tracking.last).toMatchObject({ track: [{ status: 'DELIVERED' }] })
  })

  test('a dead feed shows to subscribers and in the probes, and they go on once it is mended', async () => {
    const { topic } = network.send({ from: RELAY, to: ASSET_HUB })
    const early = subscribe(api, TRACK, { reference: topic })
    await early.next()
    await asOwner('REVOKE SELECT ON correlator.change FROM guest')
    network.advance(2)
    expect((await early.next()).errors).toMatchObject(UNAVAILABLE)
    const late = subscribe(api, `subscription { transferUpdates(recent: 1) ${UPDATE} }`)
    expect((await late.next()).errors).toMatchObject(UNAVAILABLE)
    expect([await api.statusOf('/health'), await api.statusOf('/ready')]).toEqual([503, 503])
    expect(api.output).toMatch(/permission denied for table change/)

    await asOwner('GRANT SELECT ON correlator.change TO guest')
    await expect.poll(early.last).toMatchObject({ track: [{ status: 'DELIVERED' }] })
    await expect.poll(late.last).toMatchObject({ transferUpdates: { transfer: { status: 'DELIVERED' } } })
    expect(await api.statusOf('/health')).toBe(200)
  })
})
