// Runs the product through one seed's skew, forks, history, bad nodes and kills, and holds its tables against a clean run's and
// against what the network knows that it did. Prices come midway, a webhook listens throughout, and an exchange
// reads the feed of credits with one cursor, through a `retry` and a `rebuild` too.
import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { DOT, MISHAPS, USDT } from '../../lib/sample/index.js'
import { stateSchemaOf } from '../../lib/processor/store/database.js'
import { Random } from '../../lib/sample/random.js'
import { byId } from '../../lib/support/collections.js'
import { FeedReader, gainsOf, linesOf } from '../support/credits.mjs'
import { findingsIn, findingsOf } from '../support/findings.mjs'
import {
  childrenOf,
  cleanUp,
  databaseIn,
  runToEnd,
  scratch,
  nodeOf,
  select,
  serve,
  start,
  tablesOf,
  until,
  WAYBILL,
  writeConfig,
} from '../support/product.mjs'
import { beliefsOf, receiver, transfersAsSent } from '../support/receiver.mjs'
import { indexOf, truthOf } from '../support/truth.mjs'
import { BUSY_BLOCKS, forksOf, isHonest, networkOf, trueHistoryOf } from './script.mjs'

const ENV = { WAYBILL_RPC_TIMEOUT: '3' }

/** Each node gets one item from each list. */
const LIMITS = [
  [{}, {}, { maxBatch: 0 }, { maxBatch: 3 }, { maxBatch: 10 }],
  [{}, { maxReplyBytes: 1.25 * 2 ** 20 }],
  [{}, {}, ...['wait', 'error', 'retry-after'].map((excess) => ({ perSecond: 150, excess }))],
  [{}, {}, { lagMs: 100 }, { lagMs: 400 }],
]

/**
 * Wrong answers that look like empty answers. The first list is for Ethereum's nodes, and the second for other nodes.
 */
const CUT_LOGS = [{}, { maxLogs: 4 }, { maxLogs: 10 }]
const NULL_EVENTS = [{}, { nullEventsEvery: 5 }, { nullEventsEvery: 30 }]

const PRICES = `
  INSERT INTO market.price SELECT asset, hour, 1.5 + extract(hour FROM hour) / 8, 'import'
  FROM unnest(ARRAY['${DOT}', '${USDT}']) asset, generate_series(timestamptz '2026-01-01Z', '2026-01-02Z', '1 hour') hour`

/** Resolves to the counts of the forks, kills and other events that the run included. */
export async function simulate(seed) {
  try {
    const network = trueHistoryOf(seed)
    const { tables, transfers, credits, trials, url } = await troubledRun(seed, network)
    assert.deepEqual(transfers, truthOf(network), 'The transfers are not what the network did')
    assert.deepEqual(
      linesOf(credits),
      linesOf(gainsOf(network)),
      "The credits are not what the network's accounts gained",
    )
    assert.deepEqual(tables, await cleanRun(network, url), "The tables are not a clean run's")
    const findings = await assertAudited(seed, network, url)
    return { transfers: transfers.length, credits: credits.length, findings, ...trials }
  } finally {
    await cleanUp()
  }
}

/**
 * Where a chain's audit begins depends on where its head was at its first start. So each run is held against the
 * findings in the blocks that it audited. Resolves to their number in the troubled run.
 */
async function assertAudited(seed, network, url) {
  const runs = []
  for (const own of [url, url.replace(/postgres$/, 'clean')]) {
    const starts = Object.fromEntries(
      (await select(own, 'TABLE audit.cursor')).map(({ chain, start }) => [chain, start]),
    )
    const findings = await findingsIn(own)
    assert.deepEqual(findings, findingsOf(network, starts), 'The findings are not what the network did')
    const deficits = await select(own, "SELECT id FROM backing WHERE state = 'DEFICIT'")
    if (isHonest(seed)) assert.deepEqual(deficits, [], 'Honest traffic made a deficit')
    runs.push({
      findings,
      figures: await select(own, 'SELECT id, issued, reserves, in_flight FROM bi.backings ORDER BY id'),
    })
  }
  assert.deepEqual(runs[0].figures, runs[1].figures, "The backings' figures are not a clean run's")
  return runs[0].findings.length
}

/** A chain begins at its first block; or further on, until its `from` is lowered; or far behind its head. */
function startOf(random, network) {
  const later = 2 + random.below(BUSY_BLOCKS - 10)
  const forward = { from: 1, shown: 1 }
  return random.pick([
    forward,
    forward,
    { from: later, shown: later },
    { from: 1, shown: network.height - 2 - random.below(30) },
  ])
}

const rangeOf = (network) => ({ from: 1, to: network.height })

/** Runs the same parts one after the other, with no faults, in a second database. */
async function cleanRun(network, troubledUrl) {
  await select(troubledUrl, 'CREATE DATABASE clean')
  const env = { DB_URL: troubledUrl.replace(/postgres$/, 'clean') }
  const chains = (await serve(network)).chains.map((chain) => ({ ...chain, ...rangeOf(network) }))
  const config = ['--config', writeConfig(chains)]
  for (const step of [['migrate'], ...chains.map(({ id }) => ['process', id])]) {
    const { code, output } = await runToEnd([...WAYBILL, ...step, ...config], { env })
    assert.equal(code, 0, output)
  }
  await select(env.DB_URL, PRICES)
  // A rebuild does the correlator's work, and counts the rollups from scratch.
  assert.equal((await runToEnd([...WAYBILL, 'rebuild'], { env })).code, 0)
  return tablesOf(env.DB_URL)
}

async function troubledRun(seed, network) {
  const random = new Random(`troubles ${seed}`)
  const trials = { forks: 0, mishaps: 0, limits: 0, kills: 0, histories: 0, events: 0 }
  const stage = networkOf(seed)
  const starts = stage.served.map((_, at) => startOf(new Random(`start ${seed} ${at}`), network))
  trials.histories = starts.filter(({ shown }) => shown > 1).length
  const chains = []
  for (const [at, chain] of stage.served.entries()) {
    chain.show(network.served[at].blocks.slice(0, starts[at].shown + 1), starts[at].shown)
    chains.push({
      id: chain.id,
      rpc: await badNodesOf(chain, new Random(`nodes ${seed} ${at}`), trials),
      ...rangeOf(network),
      from: starts[at].from,
    })
  }
  const dataDir = scratch()
  const wallet = await receiver()
  // A slow answer gives a kill the time to strike between a request and its answer.
  const slowness = new Random(`wallet ${seed}`)
  wallet.answer = () => sleep(slowness.below(40), [204])
  const exchange = await receiver()
  const webhooks = [
    { url: wallet.url, secret: wallet.secret, since: '2020-01-01' },
    { url: exchange.url, secret: exchange.secret, since: '2020-01-01', events: ['credit.finalized'] },
  ]
  const launches = []
  async function launch() {
    const run = await start(['--config', writeConfig(chains, { webhooks }), '--data-dir', dataDir], { env: ENV })
    launches.push({ run, at: new Date() })
    return run
  }
  let run = await launch()
  // A wait may span kills, so its cause may be in an earlier launch's log.
  function fail(message) {
    const logs = launches.map(({ run, at }) => `Launched at ${at.toISOString()}:\n${run.output}`)
    assert.fail(`${message} at ${new Date().toISOString()}.\n${logs.join('\n')}`)
  }
  // On a busy machine, the restarts alone can use up a wait's time. So a wait starts again if a kill happened during
  // it.
  function waitFor(ask, what) {
    const { kills } = trials
    return until(ask, what).catch(({ message }) => (trials.kills > kills ? waitFor(ask, what) : fail(message)))
  }

  const haveAllBegun = async () => (await select(databaseIn(dataDir), 'TABLE checkpoint')).length === chains.length

  async function killSome() {
    // The first kill may come while the database is being made.
    const kills = 2 + random.below(2)
    let pause = 100 + random.below(4000)
    for (let left = kills; left > 0; left--) {
      await sleep(pause)
      if (run.hasEnded()) fail('Waybill ended by itself')
      const children = childrenOf(run.pid)
      const choice = random.below(300)
      // The second to last kill lowers each `from`, so that the last kill may come while history is read.
      const lowers = left === 2 && chains.some(({ from }) => from > 1)
      if (lowers) await waitFor(haveAllBegun, 'every chain to store a block')
      if (lowers) for (const chain of chains) chain.from = 1
      if (lowers || choice % 3 === 0 || children.length === 0) {
        await run.stopGroup('SIGKILL')
        run = await launch()
      } else killIfAlive(children[choice % children.length])
      trials.kills++
      pause = 800 + random.below(2500)
    }
  }
  const forks = forksOf(seed)
  const late = random.below(stage.served.length + 1)
  const hasStored = (chain) => async () => {
    const schema = stateSchemaOf(chain.id)
    const sql = `SELECT hash FROM (SELECT height, hash FROM ${schema}.status UNION TABLE ${schema}.hot_block) blocks ORDER BY height DESC`
    const [head] = await select(databaseIn(dataDir), sql)
    return head.hash === chain.blocks.at(-1).hash
  }
  async function reveal(chain, at, pace) {
    const { blocks } = network.served[at]
    const show = (own, finalized) => chain.show(own, Math.max(chain.finalizedHeight, finalized))
    const awaitStored = () => waitFor(hasStored(chain), `${chain.id} to store its head`)
    async function grow(to) {
      while (chain.headHeight < to) {
        const height = Math.min(chain.headHeight + 1 + pace.below(4), to)
        show(blocks.slice(0, height + 1), height - pace.below(5))
        await sleep(pace.below(120))
      }
    }
    for (const fork of forks.filter(({ base }) => pace.below(3) > 0 && base >= starts[at].shown)) {
      await grow(fork.base)
      show(fork.network.served[at].blocks, 0)
      // Most forks last until they are stored. The others disappear while they are being read.
      if (pace.below(4) > 0) await awaitStored().then(() => trials.forks++)
      await sleep(pace.below(200))
      show(blocks.slice(0, chain.headHeight + 1 + pace.below(2)), 0)
    }
    await grow(BUSY_BLOCKS + 10)
    show(blocks, network.height)
  }
  const paceOf = (at) => new Random(`pace ${seed} ${at}`)
  const prompt = Promise.all(stage.served.map((chain, at) => at !== late && reveal(chain, at, paceOf(at))))
  const tardy = prompt.then(() => stage.served[late] && reveal(stage.served[late], late, paceOf(late)))
  const hasPrices = async () => {
    await select(databaseIn(dataDir), `${PRICES} WHERE EXISTS (TABLE transfer) ON CONFLICT DO NOTHING`)
    return (await select(databaseIn(dataDir), 'TABLE market.price')).length > 0
  }
  const troubles = Promise.all([killSome(), tardy, waitFor(hasPrices, 'a first transfer')])
  const feed = new FeedReader()
  // A poll fails while the API is down. The reader then keeps its cursor, and asks again.
  while (!(await Promise.race([troubles, sleep(500)]))) await feed.catchUp(run).catch(() => undefined)

  const isDone = async () => {
    const open = await select(
      databaseIn(dataDir),
      'SELECT 1 FROM indexed_range WHERE final_height IS DISTINCT FROM to_block',
    )
    if (open.length > 0 || (await run.statusOf('/ready')) !== 200) return false
    const queued = await select(
      databaseIn(dataDir),
      `SELECT FROM webhook.delivery UNION ALL SELECT FROM market.changed UNION ALL
       SELECT FROM webhook.endpoint WHERE credits_since IS NOT NULL AND credit_position < (SELECT max(position) FROM credit)`,
    )
    return (
      queued.length === 0 && {
        tables: await tablesOf(databaseIn(dataDir)),
        transfers: await indexOf(run),
        served: await transfersAsSent(run),
      }
    )
  }
  await waitFor(isDone, 'the end')
  await waitFor(() => feed.catchUp(run), 'the feed')

  const retried = ['retry', random.pick(chains).id, '--from', '1', '--to', String(BUSY_BLOCKS)]
  const repairs = [[...retried, '--config', writeConfig(chains)], ['rebuild']].map((command) =>
    runToEnd([...WAYBILL, ...command], { env: { ...ENV, DB_URL: databaseIn(dataDir) } }),
  )
  for (const { code, output } of await Promise.all(repairs)) assert.equal(code, 0, output)
  const { served, ...end } = await waitFor(isDone, 'the end of the repairs')
  assert.deepEqual(await feed.catchUp(run), [], 'A repair added credits')
  assert.deepEqual(
    await new FeedReader({ first: 100 }).catchUp(run),
    feed.taken,
    'The feed has changed since it was read',
  )
  assertGotCredits(exchange.taken, feed.taken)
  assertWasTold(wallet.taken, served)
  trials.events = wallet.taken.length
  return { ...end, credits: feed.taken, trials, url: databaseIn(dataDir) }
}

function assertWasTold(events, transfers) {
  const believed = beliefsOf(events).map(({ id, status, outcome, isFinal, fundsState, movements }) => {
    const ledger = movements.map(({ kind, account, amount, asset }) => ({ kind, account, amount, asset }))
    return { id, status, outcome, isFinal, fundsState, movements: ledger }
  })
  assert.deepEqual(believed, transfers, 'The webhook was told otherwise than the API tells')
  const told = new Set(events.map(({ type, data }) => `${type} ${data.id}`))
  const due = transfers.flatMap(({ id, isFinal }) => [
    `transfer.created ${id}`,
    ...(isFinal ? [`transfer.finalized ${id}`] : []),
  ])
  assert.deepEqual(
    due.filter((event) => !told.has(event)),
    [],
    'The webhook missed events',
  )
}

/** A kill may make an event come twice, but only under the same `webhook-id`. */
function assertGotCredits(events, credits) {
  const once = [...new Map(events.map(({ id, data }) => [id, data])).values()]
  const rows = once.map(({ revision: _revision, transfer: _transfer, ...credit }) => credit)
  assert.deepEqual(rows.sort(byId), credits.toSorted(byId), 'The webhook got other credits than the feed has')
}

function killIfAlive(pid) {
  try {
    process.kill(pid, 'SIGKILL')
  } catch {
    // A processor that has reached its last block is gone already.
  }
}

async function badNodesOf(chain, random, trials) {
  const urls = []
  for (const scheme of random.below(2) ? ['ws', 'http'] : ['http', 'ws']) {
    const node = await nodeOf(chain, Object.assign({}, ...LIMITS.map((choices) => random.pick(choices))))
    if (chain.chainId) Object.assign(node.limits, { maxLogBlocks: random.pick([1, 10, 2000]) }, random.pick(CUT_LOGS))
    else Object.assign(node.limits, random.pick(NULL_EVENTS))
    trials.limits += Object.keys(node.limits).filter((name) => name !== 'excess').length
    // A node that stays silent costs a whole time-out, so that mishap is rarer.
    node.mishap = () => {
      const mishap = random.below(40) === 0 ? random.pick(MISHAPS) : undefined
      if (!mishap || (mishap === 'silence' && random.below(6) > 0)) return undefined
      trials.mishaps++
      return mishap
    }
    urls.push(node.url(scheme))
  }
  return urls
}
