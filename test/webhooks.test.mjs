// One Waybill, with several receivers, through a late origin, a fork, a rebuild and a restart.
import { Webhook } from 'standardwebhooks'
import { beforeAll, expect, test } from 'vitest'
import { ASSET_HUB, PARACHAIN, RELAY, SampleNetwork, USDT } from '../lib/sample/index.js'
import { freePort } from '../lib/support/net.js'
import { database, runToEnd, select, serve, start, until, WAYBILL, writeConfig } from './support/product.mjs'
import { beliefsOf, receiver, secretOf, transfersAsSent } from './support/receiver.mjs'

const CUSTOMER = `0x${'c5'.repeat(32)}`
const since = '2020-01-01'

/** Both have a deposit. Only the fork has a second one. */
function networkOf(isFork) {
  const own = new SampleNetwork({ seed: 'webhooks' })
  own.send({ from: ASSET_HUB, to: PARACHAIN, asset: USDT, amount: 5_000_000n, beneficiary: CUSTOMER })
  own.send({ from: RELAY, to: ASSET_HUB, fate: 'trapped' })
  own.advance(6)
  if (isFork) own.send({ from: ASSET_HUB, to: PARACHAIN, asset: USDT, amount: 7_000_000n, beneficiary: CUSTOMER })
  own.advance(isFork ? 5 : 7)
  return own
}
const network = networkOf(false)
const fork = networkOf(true)
const stage = new SampleNetwork({ seed: 'webhooks' })
const show = (at, { chains }, height, finalized) =>
  stage.chains[at].show(chains[at].blocks.slice(0, height + 1), finalized)

let env, chains, webhooks, waybill, all, exchange, flaky, gone, hanging, fresh

const command = (...args) => runToEnd([...WAYBILL, ...args], { env })

const typesOf = (events, id) => events.filter(({ data }) => data.id === id).map(({ type }) => type.split('.')[1])
const undelivered = async (name) =>
  (await select(env.DB_URL, 'SELECT FROM webhook.delivery WHERE endpoint = $1', [name])).length

async function launch() {
  const own = await start(['--config', writeConfig(chains, { webhooks })], { env })
  await own.reach('/health')
  return own
}

async function settle(heights) {
  await until(async () => {
    const { ready, chains: own } = await (await fetch(`${waybill.url}/ready`)).json()
    return ready && String(own.map(({ height }) => height)) === String(heights)
  }, `heights ${heights}`)
  await expect.poll(async () => (await undelivered('all')) + (await undelivered('exchange'))).toBe(0)
}

beforeAll(async () => {
  env = { DB_URL: await database(), WAYBILL_RETRY_SCALE: '0.2' }
  const receivers = await Promise.all(Array.from({ length: 6 }, () => receiver()))
  ;[all, exchange, flaky, gone, hanging, fresh] = receivers
  flaky.answer = ({ id }) => (flaky.requests.filter(({ event }) => event.id === id).length > 1 ? [200] : [500])
  gone.answer = () => [410]
  hanging.answer = () => new Promise(() => undefined)
  const entryOf = (name, { url, secret }, rest) => ({ name, url, secret, since, ...rest })
  webhooks = [
    entryOf('hanging', hanging),
    entryOf('dead', { url: `http://user:password@127.0.0.1:${await freePort()}/private-path`, secret: secretOf(1) }),
    entryOf('all', all, { secret: [secretOf(2), all.secret] }),
    entryOf('exchange', exchange, { filter: { account: CUSTOMER, asset: USDT, chain: 4000, status: 'delivered' } }),
    entryOf('flaky', flaky),
    entryOf('gone', gone),
    entryOf('fresh', fresh, { since: undefined }),
  ]
  // Asset Hub comes late, so the deposit is first seen as it arrives.
  for (const at of [0, 2]) show(at, network, 6, 6)
  show(1, network, 0, 0)
  chains = (await serve(stage)).chains
  waybill = await launch()
})

test("a deposit that is seen before its origin is replaced, and keeps its execution's id", async () => {
  await expect.poll(() => exchange.taken.at(-1)?.type).toBe('transfer.finalized')
  const early = exchange.taken.at(-1).data
  show(1, network, 6, 6)
  await settle([6, 6, 6])

  const [deposit, ...others] = beliefsOf(exchange.taken)
  expect([others, deposit.isFinal, deposit.originChain]).toEqual([[], true, ASSET_HUB])
  expect(typesOf(exchange.taken, early.id)).toEqual(['created', 'finalized', 'removed'])
  expect(exchange.taken.find(({ type }) => type === 'transfer.removed').data.replacedBy).toBe(deposit.id)
  const creditOf = ({ movements }) =>
    movements.filter(({ kind }) => kind === 'PAID').map(({ index: _, ...credit }) => credit)
  expect(creditOf(deposit)).toMatchObject([
    { account: CUSTOMER, chain: PARACHAIN, asset: USDT, amount: '4964000', executionId: early.id },
  ])
  expect(creditOf(early)).toEqual(creditOf(deposit))
})

test('a transfer of a fork is told as it goes, and then as removed', async () => {
  for (const at of [0, 1, 2]) show(at, fork, 7, 6)
  await settle([7, 7, 7])
  const { id } = beliefsOf(all.taken).find(({ status }) => status === 'PENDING')
  expect(typesOf(exchange.taken, id)).toEqual([])
  for (const at of [0, 1, 2]) show(at, fork, 11, 6)
  await settle([11, 11, 11])
  expect([typesOf(all.taken, id), typesOf(exchange.taken, id)]).toEqual([['created', 'updated'], ['created']])

  for (const at of [0, 1, 2]) show(at, network, 13, 13)
  await settle([13, 13, 13])
  const transfers = await transfersAsSent(waybill)
  expect([transfers.length, beliefsOf(all.taken)]).toMatchObject([2, transfers])
  expect(beliefsOf(exchange.taken)).toHaveLength(1)
  expect(typesOf(all.taken, id).at(-1)).toBe('removed')
  expect(typesOf(all.taken, id)).not.toContain('finalized')
})

test('during a rotation, each secret verifies, and no other does', () => {
  const { body, headers } = all.requests.at(-1)
  expect(new Webhook(secretOf(2)).verify(body, headers)).toMatchObject({ timestamp: expect.stringMatching(/Z$/) })
  expect(() => new Webhook(secretOf(3)).verify(body, headers)).toThrow('No matching signature')
})

test('an event that is refused comes again, with the same id and body', async () => {
  await expect.poll(() => undelivered('flaky')).toBe(0)
  const [first] = flaky.requests
  expect(flaky.requests.filter(({ event }) => event.id === first.event.id).map(({ body }) => body)).toEqual([
    first.body,
    first.body,
  ])
  expect(beliefsOf(flaky.taken)).toMatchObject(await transfersAsSent(waybill))
})

test('metrics and `webhooks list` show what is undelivered, and `resend` sends what a 410 held', async () => {
  const metrics = await (await fetch(`${waybill.url}/metrics`)).text()
  expect(metrics).toMatch(/^waybill_webhook_lag_seconds\{endpoint="dead"\} [1-9]/m)
  expect(metrics).toContain('waybill_webhook_lag_seconds{endpoint="all"} 0\n')
  const { output } = await command('webhooks', 'list')
  expect(output).toMatch(/^dead: \d+ undelivered\n {2}msg_\S+ {2}transfer\.created .* no connection \(ECONNREFUSED\)$/m)
  expect(output).toMatch(/^gone: \d+ undelivered, held since it answered 410$/m)
  expect(gone.requests.length).toBeLessThanOrEqual(4)
  expect(await command('webhooks', 'resend', 'nobody')).toEqual({
    code: 1,
    output: expect.stringContaining('Name one of all,'),
  })

  gone.answer = () => [200]
  await select(env.DB_URL, "UPDATE webhook.delivery SET due_at = NULL WHERE endpoint = 'gone'")
  expect((await command('webhooks', 'resend', 'gone')).code).toBe(0)
  await expect.poll(() => undelivered('gone')).toBe(0)
  expect(beliefsOf(gone.taken)).toMatchObject(await transfersAsSent(waybill))

  const stored = JSON.stringify(
    await select(env.DB_URL, 'SELECT e::text, d::text FROM webhook.endpoint e, webhook.delivery d'),
  )
  expect([waybill.output, metrics, output, stored].join()).not.toMatch(/private-path|password|whsec|AQEBAQEB/)
})

test('`webhooks test` tells which endpoints take an event, and follows no redirect', async () => {
  const target = await receiver()
  const moved = await receiver()
  moved.answer = () => [307, { location: target.url }]
  const own = [
    { url: target.url.replace('//', '//user:p%40ss@'), secret: target.secret },
    { name: 'moved', url: moved.url, secret: moved.secret },
  ]
  const { code, output } = await command('webhooks', 'test', '--config', writeConfig(chains, { webhooks: own }))
  expect([code, output]).toEqual([
    1,
    expect.stringMatching(/^webhooks\[0\], hook-\w+: it took the event\n.*moved: failed: it answered 307/),
  ])
  expect(target.requests).toMatchObject([
    { event: { type: 'webhook.test' }, headers: { authorization: `Basic ${btoa('user:p@ss')}` } },
  ])
})

test('history, a rebuild and a restart send nothing, but to an endpoint that asks for the past', async () => {
  const before = all.requests.length
  await select(env.DB_URL, "UPDATE transfer SET digest = 'of an earlier release'")
  expect((await command('rebuild')).code).toBe(0)
  await waybill.stopGroup('SIGKILL')
  const late = await receiver()
  webhooks.push({ name: 'late', url: late.url, secret: late.secret, since })
  waybill = await launch()
  await settle([13, 13, 13])
  await expect.poll(() => late.taken.length).toBe(4)
  expect(beliefsOf(late.taken)).toMatchObject(await transfersAsSent(waybill))
  expect([all.requests.length, fresh.requests, await undelivered('fresh')]).toEqual([before, [], 0])
  expect(await undelivered('hanging')).toBe(all.taken.length)
})

test('an endpoint that is down is left alone for its Retry-After, and gets all that waits once it is back', async () => {
  const down = await receiver()
  const askedAt = []
  down.answer = () => {
    askedAt.push(performance.now())
    return [503, { 'retry-after': '3' }]
  }
  webhooks.push({ name: 'down', url: down.url, secret: down.secret, since })
  await waybill.stop()
  waybill = await launch()
  // Each of the two transfers has one request under way when the first refusal comes.
  await expect.poll(() => askedAt.length).toBeGreaterThan(2)
  expect(askedAt[2] - askedAt[0]).toBeGreaterThanOrEqual(3000)

  const far = "UPDATE webhook.delivery SET due_at = now() + interval '5 hours' WHERE endpoint = 'down' AND type = $1"
  await select(env.DB_URL, far, ['transfer.created'])
  down.answer = () => [200]
  await expect.poll(() => undelivered('down')).toBe(0)
  expect(beliefsOf(down.taken)).toMatchObject(await transfersAsSent(waybill))
})

test('an endpoint that was dropped from the config catches up when it is listed again', async () => {
  const listed = webhooks
  webhooks = listed.filter(({ name }) => name !== 'all')
  await waybill.stop()
  waybill = await launch()
  await expect.poll(async () => (await command('webhooks', 'list', 'all')).output).toContain('no longer in the config')
  const before = all.requests.length
  network.send({ from: RELAY, to: ASSET_HUB })
  network.advance(7)
  for (const at of [0, 1, 2]) show(at, network, 20, 20)
  await settle([20, 20, 20])
  expect(all.requests).toHaveLength(before)

  webhooks = listed
  await waybill.stop()
  waybill = await launch()
  await expect.poll(() => all.taken.length).toBe(before + 2)
  expect(beliefsOf(all.taken)).toMatchObject(await transfersAsSent(waybill))
  expect(beliefsOf(all.taken)).toHaveLength(3)
})
