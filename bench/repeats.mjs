// The time that one more transfer takes, after very many with the same hash, the same topic, or a topic of zeros.
import assert from 'node:assert/strict'
import { ASSET_HUB, PARACHAIN } from '../lib/sample/index.js'
import { Dataset, rekeyed } from './dataset.mjs'
import { cluster, medians, report, scaled, seconds } from './support.mjs'

const REPEATS = scaled(10_000)
const A_BLOCK = 20
const AT_ONCE = 1000

const ZEROS = `0x${'00'.repeat(32)}`
const KINDS = {
  'one hash': () => ({ hash: rekeyed('hash', 0), topic: rekeyed('topic', 0) }),
  'one topic': (at) => ({ hash: rekeyed('hash', at), topic: rekeyed('shared', 0) }),
  'a topic of zeros': (at) => ({ hash: rekeyed('hash', at), topic: ZEROS }),
}
const distinctNames = (at) => ({ hash: rekeyed('hash', at), topic: rekeyed('topic', at) })

export async function repeats() {
  const dataset = await Dataset.open(await (await cluster())(), REPEATS)
  const { db, network, template } = dataset
  const model = network.transfers.find(
    ({ from, to, hops, fate, remote }) =>
      from === ASSET_HUB && to === PARACHAIN && hops.length === 1 && fate === 'delivered' && !remote,
  )
  const sides = JSON.stringify(template.filter(({ topic, reportedId }) => (topic ?? reportedId) === model.topic))
  let made = 0

  /** Makes a stream of messages with no pause, in which about 60 are always in flight. */
  function next(namesOf, later = Math.floor(made / A_BLOCK)) {
    const { hash, topic } = namesOf(++made)
    const text = sides
      .replaceAll(model.messageHash, hash)
      .replaceAll(model.topic, topic)
      .replaceAll(model.extrinsicHash, rekeyed('extrinsic', made))
      .replace(
        /"(block|relayBlock|queuedAt|time)":(\d+)/g,
        (_, name, value) => `"${name}":${Number(value) + later * (name === 'time' ? 6000 : 1)}`,
      )
    const position = String(made % A_BLOCK).padStart(6, '0')
    return JSON.parse(text).map((body) => {
      const id = `${body.chain}-${String(body.block).padStart(10, '0')}-${position}`
      return { id, body: { ...body, id } }
    })
  }
  const store = (rows) =>
    db.query('INSERT INTO observation SELECT * FROM json_populate_recordset(NULL::observation, $1)', [
      JSON.stringify(rows),
    ])

  /** The send and the execution are stored separately, as they are at the head. */
  const oneMore = (namesOf) => async () => {
    made += 10 * A_BLOCK
    const rows = next(namesOf)
    const time = await seconds(async () => {
      for (const row of rows.toSorted((a, b) => a.body.time - b.body.time)) {
        await store([row])
        await dataset.correlate()
      }
    })
    const found = await db.query('SELECT status FROM transfer WHERE id = ANY($1)', [rows.map(({ id }) => id)])
    assert.deepEqual(found.rows, [{ status: 'DELIVERED' }])
    return time * 1000
  }

  for (const [kind, namesOf] of Object.entries(KINDS)) {
    const before = await dataset.counts()
    for (let left = REPEATS; left > 0; left -= AT_ONCE) {
      await store(Array.from({ length: AT_ONCE }, () => next(namesOf)).flat())
    }
    const time = await seconds(() => dataset.correlate())
    assert.deepEqual(await dataset.counts(), { all: before.all + REPEATS, delivered: before.delivered + REPEATS })
    console.log(`Correlating ${REPEATS} with ${kind} took ${time.toFixed(0)} s`)
    report(
      `One more after ${REPEATS} with ${kind}`,
      ...(await medians([oneMore(namesOf), oneMore(distinctNames)], 31)),
      'ms',
    )
  }
}
