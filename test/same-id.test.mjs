// Tests messages that share a hash or a topic. The correlator looks only at the messages that a change can affect, and
// must still get the same rows as when it derives everything at once.
import { createRequire } from 'node:module'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { Random } from '../lib/sample/random.js'
import {
  A,
  B,
  C,
  credit,
  deposit,
  executed,
  load,
  PAYEE,
  paying,
  sent,
  STRANGER,
  USDT,
} from './support/observations.mjs'
import { database, RESULT_TABLES } from './support/product.mjs'

const require = createRequire(import.meta.url)
const { loadAssetList } = require('../lib/assets')
const { correlateBatch } = require('../lib/correlator/batch')
const { readCoverage } = require('../lib/correlator/store/backlog')
const { correlate } = require('../lib/correlator/transfers/correlate')
const { observationId, parseObservation } = require('../lib/observations')
const { Client } = require('pg')

const RUNS = Number(process.env.SAME_ID_RUNS ?? 12)
const LAST_BLOCK = 10_000
const ZEROS = `0x${'00'.repeat(32)}`
const UNINDEXED = 'polkadot:2000'

const assets = loadAssetList()

/** The second database is given all observations at once. */
let db, atOnce
beforeAll(async () => {
  db = new Client(await database())
  atOnce = new Client(await database())
  await Promise.all([db.connect(), atOnce.connect()])
})
afterAll(() => Promise.all([db.end(), atOnce.end()]))

const insert = (bodies, client = db) =>
  client.query("INSERT INTO observation SELECT body ->> 'id', body FROM jsonb_array_elements($1) body", [
    JSON.stringify(bodies),
  ])

async function settle(size, client = db) {
  while (await correlateBatch(client, assets, size));
}

async function beginAnew(lastBlock, client = db) {
  await client.query(`
    TRUNCATE observation, transfer, audit.leg, indexed_range, correlator.inbox, correlator.link, correlator.twin, correlator.waiting,
      correlator.extent, correlator.flow, rollup.transfers, rollup.fees, rollup.flows CASCADE`)
  await client.query(
    `INSERT INTO indexed_range (id, enabled, first_time, time, final_height)
     SELECT unnest($1::text[]), true, 'epoch', to_timestamp(6 * $2), $2`,
    [[A, B, C], lastBlock],
  )
}

function numbered(observations) {
  return observations.map((each, eventIndex) => ({
    ...each,
    eventIndex,
    id: observationId(each.chain, each.block, eventIndex),
  }))
}

const arrivalOf = ({ chain, hash, topic, program, block }) => ({
  from: chain,
  hash,
  topic,
  program,
  bytes: '0x',
  queuedAt: block + 1,
})

/**
 * Makes overlapping messages with one id. Some are lost, late, parked or copied, name no sender, or pass through a
 * chain that isn't indexed.
 */
function streamOf(random) {
  const observations = []
  const pause = random.pick([2, 8, 60])
  const oddity = random.pick([6, 20])
  let block = 1
  for (let left = 40; left > 0; left--) {
    const isOdd = () => random.below(oddity) === 0
    const topic = random.pick(['0xtopic', '0xtopic', ZEROS])
    const payee = random.pick([PAYEE, PAYEE, STRANGER])
    const chain = random.pick([A, A, C])
    const hash = random.pick([`${topic}${payee}`, `0x${left}`])
    const send = sent(block, { chain, hash, topic, messageId: topic, program: paying(payee), to: isOdd() ? null : B })
    const ran = block + 2 + random.below(3) + (isOdd() ? 100 + random.below(100) : 0)
    const arrivals = isOdd() || random.below(3) === 0 ? [] : [arrivalOf(send)]
    const own = { from: isOdd() ? null : chain, reportedId: topic, arrivals, credits: [credit(payee, '97')] }
    if (isOdd()) {
      const program = [load([USDT, '100']), { op: 'forward', to: B, funds: [], program: [deposit(payee)] }]
      Object.assign(send, { to: UNINDEXED, program })
      Object.assign(own, {
        from: UNINDEXED,
        arrivals: [{ ...arrivalOf(send), from: UNINDEXED, hash: '0xon', program: paying(payee) }],
      })
    }
    if (!isOdd()) observations.push(send)
    if (isOdd()) {
      observations.push(executed(ran, { ...own, outcome: 'parked' }), executed(ran + 300, { ...own, resumed: true }))
    } else if (!isOdd()) observations.push(executed(ran, own))
    block += random.below(pause)
  }
  return numbered(observations)
}

async function expectWhole(observations, seed) {
  const { transfers } = correlate(observations.map(parseObservation), await readCoverage(db))
  const { rows } = await db.query(`
    SELECT id, status, ARRAY(SELECT concat(send_id, '>', execution_id, '>', to_chain_id) FROM hop WHERE transfer_id = transfer.id ORDER BY index) AS hops
    FROM transfer ORDER BY id COLLATE "C"`)
  const whole = transfers.map(({ id, status, hops }) => ({
    id,
    status,
    hops: hops.map(({ sendId, executionId, to }) => `${sendId ?? ''}>${executionId ?? ''}>${to ?? ''}`),
  }))
  expect(rows, `seed ${seed}`).toEqual(whole)
}

const TABLES = [...RESULT_TABLES, 'rollup.transfers', 'rollup.fees', 'rollup.flows']
const ROWS = `SELECT ${TABLES.map((table) => `ARRAY(SELECT t::text FROM ${table} t ORDER BY 1) AS "${table}"`)}`

async function expectSameRows(observations, seed) {
  await beginAnew(LAST_BLOCK, atOnce)
  await insert(observations, atOnce)
  await settle(observations.length, atOnce)
  const [stepwise] = (await db.query(ROWS)).rows
  const [whole] = (await atOnce.query(ROWS)).rows
  expect(stepwise.movement.length).toBeGreaterThan(0)
  expect(stepwise, `seed ${seed}`).toEqual(whole)
}

const ORDERS = {
  'by time': (observations) => observations.toSorted((a, b) => a.time - b.time),
  backwards: (observations) => observations.toSorted((a, b) => b.time - a.time),
  'chain by chain': (observations) => observations.toSorted((a, b) => b.id.localeCompare(a.id)),
  'at random': (observations, random) =>
    observations
      .map((each) => [random.below(1e6), each])
      .sort(([a], [b]) => a - b)
      .map(([, each]) => each),
}

test('in any order, and after some are taken back, the rows are those of deriving everything at once', async () => {
  const first = Number(process.env.SAME_ID_SEED ?? 1)
  for (let seed = first; seed < first + RUNS; seed++) {
    const random = new Random(`twins ${seed}`)
    const observations = streamOf(random)
    await beginAnew(LAST_BLOCK)
    const left = random.pick(Object.values(ORDERS))(observations, random)
    while (left.length > 0) {
      await insert(left.splice(0, 1 + random.below(6)))
      await settle()
    }
    await expectWhole(observations, seed)
    await expectSameRows(observations, seed)

    for (let removed = 0; removed < 4; removed++) {
      const [{ id }] = observations.splice(random.below(observations.length), 1)
      await db.query('DELETE FROM observation WHERE id = $1', [id])
      await settle()
      await expectWhole(observations, seed)
    }
    await expectSameRows(observations, seed)
  }
}, 3_600_000)

test.each([
  ['one hash', () => ({ hash: '0xhash', topic: null, messageId: '0xhash', reportedId: '0xhash' })],
  ['one topic', (at) => ({ hash: `0x${at}`, topic: '0xtopic', messageId: '0xtopic', reportedId: '0xtopic' })],
  ['a topic of zeros', (at) => ({ hash: `0x${at}`, topic: ZEROS, messageId: ZEROS, reportedId: ZEROS })],
  ['one topic, to a chain that is not indexed', (at) => ({ hash: `0x${at}`, topic: '0xtopic', to: UNINDEXED })],
  ['one topic, from a chain that is not indexed', () => ({ from: UNINDEXED })],
])('after 1,000 transfers in five minutes with %s, the next reads none of them', async (_, namesOf) => {
  const transferAt = (block, at) => {
    const { reportedId = '0xtopic', from = A, to = B, ...names } = namesOf(at)
    const send = sent(block, { ...names, to })
    const execution = executed(block + 2, { from, reportedId, arrivals: [{ ...arrivalOf(send), from }] })
    return [from === A && send, to === B && execution].filter(Boolean)
  }
  const all = numbered(
    Array.from({ length: 1001 }, (_, at) => transferAt(at < 1000 ? 1 + Math.floor(at / 20) : 53, at)).flat(),
  )
  const last = all.splice(-transferAt(1, 0).length)
  await beginAnew(60)
  await insert(all)
  await settle()

  const read = await readWhileStoring(last)
  expect([...read].sort()).toEqual(last.map(({ id }) => id).sort())
  await expectWhole([...all, ...last])
})

/** Stores and correlates the observations one by one. Resolves to the ids of all that the correlator read. */
async function readWhileStoring(observations) {
  const read = new Set()
  const watched = {
    query(statement, values) {
      if (String(statement).startsWith('SELECT body FROM observation')) for (const id of values[0]) read.add(id)
      return db.query(statement, values)
    },
  }
  for (const observation of observations) {
    await insert([observation])
    await settle(undefined, watched)
  }
  return read
}

/** A send to a chain that is not indexed, and the execution of what that chain forwards. */
function acrossGap(block, payee) {
  const program = [load([USDT, '100']), { op: 'forward', to: B, funds: [], program: [deposit(payee)] }]
  const send = sent(block, { to: UNINDEXED, hash: `0x${block}`, program })
  const arrival = { ...arrivalOf(send), from: UNINDEXED, hash: `0xon${block}`, program: paying(payee) }
  return [send, executed(block + 4, { from: UNINDEXED, arrivals: [arrival], credits: [credit(payee, '97')] })]
}

test.each([
  ['for payees of their own', (at) => `0x${String(at + 1).padEnd(64, 'a')}`, 'DELIVERED', 2],
  ['that are identical', () => PAYEE, 'UNTRACKED', 150],
])('after 600 transfers across a gap with one topic %s, the next reads few', async (_, payeeOf, status, most) => {
  const all = numbered(Array.from({ length: 601 }, (_, at) => acrossGap(1 + at, payeeOf(at))).flat())
  const last = all.splice(-2)
  await beginAnew(700)
  await insert(all)
  await settle()
  expect((await readWhileStoring(last)).size).toBeLessThanOrEqual(most)
  expect((await db.query('SELECT status FROM transfer WHERE id = $1', [last[0].id])).rows).toEqual([{ status }])
  await expectWhole([...all, ...last])
})

test.each(Object.keys(ORDERS))('runs of identical transfers across a gap give the same rows %s', async (order) => {
  const random = new Random(order)
  const runOf = (first, count) =>
    Array.from({ length: count }, (_, at) => acrossGap(first + Math.floor(at / 20), PAYEE))
  const observations = numbered([...runOf(1, 25), ...runOf(1000, 26), ...runOf(2000, 70)].flat())
  await beginAnew(LAST_BLOCK)
  const left = ORDERS[order](observations, random)
  while (left.length > 0) {
    await insert(left.splice(0, 1 + random.below(20)))
    await settle()
  }
  await expectWhole(observations)
  expect((await db.query("SELECT FROM hop WHERE linked_by = 'TOPIC'")).rowCount).toBe(25)
})
