// What a stranger can make the correlator spend, by long programs and by one topic across a chain that is not indexed.
import assert from 'node:assert/strict'
import { createRequire } from 'node:module'
import pg from 'pg'
import { ASSET_HUB, DOT, PARACHAIN, RELAY, SampleNetwork, USDT } from '../lib/sample/index.js'
import { atCleanUp, runToEnd, WAYBILL } from '../test/support/product.mjs'
import { observationsOf } from '../test/support/sample-observations.mjs'
import { cluster, medians, report, scaled, seconds } from './support.mjs'

const require = createRequire(import.meta.url)
const { loadAssetList } = require('../lib/assets')
const { correlateBatch } = require('../lib/correlator/batch')

const assets = loadAssetList()

/** Resolves to a new database in which these chains count as indexed, and to a function that correlates observations there. */
async function correlatorOf(emptyDatabase, chains) {
  const url = await emptyDatabase()
  await runToEnd([...WAYBILL, 'migrate'], { env: { DB_URL: url } })
  const db = new pg.Client(url)
  await db.connect()
  atCleanUp(() => db.end())
  await db.query(
    `INSERT INTO indexed_range (id, enabled, first_time, time, final_height)
     SELECT unnest($1::text[]), true, 'epoch', '2100-01-01', 2e9`,
    [chains],
  )
  async function secondsFor(observations) {
    const sql = "INSERT INTO observation SELECT body ->> 'id', body FROM jsonb_array_elements($1) body"
    await db.query(sql, [JSON.stringify(observations)])
    return seconds(async () => {
      while (await correlateBatch(db, assets));
    })
  }
  const countOf = async (condition) => Number((await db.query(`SELECT count(*) FROM ${condition}`)).rows[0].count)
  return { secondsFor, countOf }
}

export async function programs() {
  const emptyDatabase = await cluster()

  /** Resolves to a measure of the milliseconds for each deposit. */
  async function measureOf(messages, deposits) {
    const network = new SampleNetwork({ seed: 'long programs' })
    const deposit = { kind: 'pay', to: network.random.hash(), amount: 20_000n }
    const program = [...Array(deposits).fill(deposit), { kind: 'fail' }]
    for (let sent = 0; sent < messages; sent++) network.send({ from: PARACHAIN, to: ASSET_HUB, asset: USDT, program })
    network.advance(6)
    const observations = await observationsOf(network)
    return async () => {
      const { secondsFor, countOf } = await correlatorOf(emptyDatabase, [PARACHAIN, ASSET_HUB])
      const time = await secondsFor(observations)
      assert.equal(await countOf("movement WHERE kind = 'PAID'"), messages * deposits)
      return (time * 1000) / (messages * deposits)
    }
  }
  const many = scaled(200)
  const [large, few, short] = await medians([
    await measureOf(many, 94),
    await measureOf(many / 10, 94),
    await measureOf(many, 9),
  ])
  report(`Each deposit of ${many} failed programs of 94, against ${many / 10} programs`, large, few, 'ms')
  report('The same, against programs of 9', large, short, 'ms')
}

const ROUNDS = 15
const TOPIC = `0x${'42'.repeat(32)}`
const PAYEE = `0x${'43'.repeat(32)}`

export async function gaps() {
  const emptyDatabase = await cluster()
  const count = scaled(6000)
  const kinds = { 'one topic': { topic: TOPIC }, 'one topic and one payee': { topic: TOPIC, beneficiary: PAYEE } }
  for (const [kind, script] of Object.entries(kinds)) {
    const network = new SampleNetwork({ seed: 'gaps' })
    for (let sent = 0; sent < count + 2 * ROUNDS; sent++) {
      const isOwn = sent >= count && (sent - count) % 2 === 1
      network.send({ from: PARACHAIN, via: [ASSET_HUB], to: RELAY, asset: DOT, ...(isOwn ? {} : script) })
      network.advance(1)
    }
    network.advance(10)
    const seen = await observationsOf(network)
    const sends = seen.filter(({ kind, chain }) => kind === 'sent' && chain === PARACHAIN)
    const arrivals = seen.filter(({ kind, chain }) => kind === 'executed' && chain === RELAY)
    const { secondsFor, countOf } = await correlatorOf(emptyDatabase, [PARACHAIN, RELAY])
    const time = await secondsFor([...sends.splice(0, count), ...arrivals.splice(0, count)])
    console.log(`Correlating ${count} with ${kind} took ${time.toFixed(0)} s`)

    // The two measures take turns, as the shared topic and the distinct ones do in the list.
    const oneMore = async () => ((await secondsFor([sends.shift()])) + (await secondsFor([arrivals.shift()]))) * 1000
    report(`One more after ${count} across a gap with ${kind}`, ...(await medians([oneMore, oneMore], ROUNDS)), 'ms')
    assert.equal(await countOf("hop WHERE linked_by = 'TOPIC'"), script.beneficiary ? ROUNDS : count + 2 * ROUNDS)
  }
}
