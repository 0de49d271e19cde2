// Each way in which `ChainDatabase` departs from typeorm-store, beside what the library alone does.
// Where a test of the library alone fails, the library has changed, and that part of the wrapper may go.
import { createRequire } from 'node:module'
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { database, ROOT, select } from './support/product.mjs'

const require = createRequire(import.meta.url)
const { TypeormDatabase } = require('@subsquid/typeorm-store')
const { useDatabase } = require('../lib/db/connection')
const { openStoreSource } = require('../lib/db/data-source')
const { Checkpoint } = require('../lib/model')
const { ChainDatabase, stateSchemaOf } = require('../lib/processor/store/database')
const { insertReadings } = require('../lib/processor/store/readings')

const NOTHING = { height: -1, hash: '0x' }
const real = (height) => ({ height, hash: `0xa${height}` })
const fork = (height) => ({ height, hash: `0xf${height}` })

let url
beforeAll(async () => {
  url = await database()
  useDatabase(url)
})

let paraId = 5000

/** A new chain with block 1 stored as final. Each block has one observation, which names its hash. */
async function chainOn(open) {
  const id = `polkadot:${paraId++}`
  await select(url, 'INSERT INTO indexed_range (id, enabled) VALUES ($1, true)', [id])
  const db = await open({ id })
  async function write(transaction, blocks) {
    const store = transaction.store ?? transaction
    const readings = blocks.map((block) => {
      const observation = { id: `${id}-${block.hash}`, chain: id, name: block.name }
      return { ...block, observations: [observation], faults: [] }
    })
    await insertReadings({ store }, id, readings)
    await store.upsert(new Checkpoint({ id, height: blocks.at(-1).height }))
  }
  const chain = {
    id,
    db,
    addFinal: (prevHead, ...blocks) => db.transact({ prevHead, nextHead: blocks.at(-1) }, (tx) => write(tx, blocks)),
    addHot: (baseHead, newBlocks, finalizedHead) =>
      db.transactHot2({ baseHead, newBlocks, finalizedHead }, (tx, start, end) =>
        write(tx, newBlocks.slice(start, end)),
      ),
    async stored() {
      const rows = await select(url, "SELECT id FROM observation WHERE body ->> 'chain' = $1 ORDER BY id", [id])
      return rows.map((row) => row.id.split('-')[1])
    },
    published: async () => (await select(url, 'SELECT height, final_height FROM indexed_range WHERE id = $1', [id]))[0],
  }
  await chain.addFinal(NOTHING, real(1))
  return chain
}

async function library({ id }) {
  const db = new TypeormDatabase({ stateSchema: stateSchemaOf(id), projectDir: ROOT })
  await db.connect()
  onTestFinished(() => db.disconnect())
  return db
}

async function wrapper(chain) {
  const source = await openStoreSource()
  onTestFinished(() => source.destroy())
  const db = new ChainDatabase(source, chain, async ({ height, hash }) => hash === real(height).hash)
  await db.open()
  return db
}

describe("Subsquid calls a fork's block final, since finality has passed its height", () => {
  async function followFork(chain) {
    await chain.addHot(real(1), [fork(2)], fork(2))
    await chain.addHot(real(1), [real(2), real(3)], real(2))
  }

  test('the library alone keeps it for good', async () => {
    const chain = await chainOn(library)
    await expect(followFork(chain)).rejects.toThrow('foreign process')
    expect(await chain.stored()).toEqual(['0xa1', '0xf2'])
  })

  test('the wrapper undoes it', async () => {
    const chain = await chainOn(wrapper)
    await followFork(chain)
    expect(await chain.stored()).toEqual(['0xa1', '0xa2', '0xa3'])
    expect(await chain.published()).toEqual({ height: 3, final_height: 2 })
  })
})

describe('a block is finalized while no new one comes', () => {
  test("the library alone then refuses Subsquid's next batch", async () => {
    const chain = await chainOn(library)
    await chain.addHot(real(1), [real(2)], real(1))
    await chain.addHot(real(2), [], real(2))
    await expect(chain.addFinal(real(1), real(3))).rejects.toThrow('foreign process')
  })

  test('the wrapper publishes it, and takes that batch', async () => {
    const chain = await chainOn(wrapper)
    await chain.addHot(real(1), [real(2)], real(1))
    await chain.db.finalize(2)
    expect(await chain.published()).toEqual({ height: 2, final_height: 2 })
    await chain.addFinal(real(1), real(3))
    expect(await chain.stored()).toEqual(['0xa1', '0xa2', '0xa3'])
  })
})

describe('the config no longer follows an unfinalized block', () => {
  test("the library alone can't undo it", async () => {
    const chain = await chainOn(library)
    await chain.addHot(real(1), [real(2)], real(1))
    await expect(chain.addHot(real(1), [], real(1))).rejects.toThrow('foreign process')
  })

  test.each([
    [{ finalizedOnly: true }, ['0xa1']],
    [{ to: 2 }, ['0xa1', '0xa2']],
  ])('the wrapper undoes it when it opens with %j', async (config, kept) => {
    const chain = await chainOn(wrapper)
    await chain.addHot(real(1), [real(2), real(3)], real(1))
    await wrapper({ id: chain.id, ...config })
    expect(await chain.stored()).toEqual(kept)
    expect(await chain.published()).toEqual({ height: kept.length, final_height: 1 })
  })
})

test('blocks beyond the range are not stored', async () => {
  const chain = await chainOn((config) => wrapper({ ...config, to: 2 }))
  await chain.addHot(real(1), [real(2), real(3)], real(1))
  await chain.addHot(real(3), [real(4)], real(4))
  expect(await chain.stored()).toEqual(['0xa1', '0xa2'])
  expect(await chain.published()).toEqual({ height: 2, final_height: 2 })
})

test('a batch that fails leaves the cursor, and the fork that it was to undo', async () => {
  const chain = await chainOn(wrapper)
  await chain.addHot(real(1), [fork(2)], real(1))
  const update = { baseHead: real(1), newBlocks: [real(2)], finalizedHead: real(1) }
  await expect(chain.db.transactHot2(update, () => Promise.reject(new Error('no node')))).rejects.toThrow('no node')
  expect(await chain.stored()).toEqual(['0xa1', '0xf2'])
  expect(await chain.db.connect()).toEqual({ ...real(1), top: [fork(2)] })
})

test('a second processor of the chain is refused by the cursor, even with no lock', async () => {
  const chain = await chainOn(wrapper)
  const rival = await wrapper({ id: chain.id })
  await chain.addFinal(real(1), real(2))
  await expect(rival.transact({ nextHead: real(3) }, async () => {})).rejects.toThrow('foreign process')
})

test("a NUL in a chain's text is replaced, since Postgres refuses it", async () => {
  const chain = await chainOn(wrapper)
  await chain.addFinal(real(1), { ...real(2), name: 'a\0b' })
  const [{ body }] = await select(url, 'SELECT body FROM observation WHERE id = $1', [`${chain.id}-0xa2`])
  expect(body.name).toBe('a\ufffdb')
})

test("a restore that left out a chain's state schema is refused, with the fix", async () => {
  const { id } = await chainOn(wrapper)
  await select(url, `DROP SCHEMA ${stateSchemaOf(id)} CASCADE`)
  await expect(wrapper({ id })).rejects.toThrow(/has no cursor\. Restore the whole backup/)
})
