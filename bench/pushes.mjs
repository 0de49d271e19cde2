// From a new block to a subscriber's push. Each of 1,000 subscribers waits for a transfer of its own; a block has 10.
import { setTimeout as sleep } from 'node:timers/promises'
import { ASSET_HUB, SampleNetwork } from '../lib/sample/index.js'
import { serve, start, until, writeConfig } from '../test/support/product.mjs'
import { clientOf } from '../test/support/subscriptions.mjs'
import { cluster, medians, percentile, report, ROUNDS, stockServer, UNLIMITED } from './support.mjs'

const SUBSCRIBERS = 1000
const PER_BLOCK = 10
const BLOCKS_A_ROUND = 20
const BLOCK_GAP_MS = 430

export async function pushes() {
  const network = new SampleNetwork({ seed: 'pushes' })
  const stage = new SampleNetwork({ seed: 'pushes' })
  network.advance()
  while (network.transfers.length < SUBSCRIBERS + 2 * ROUNDS * BLOCKS_A_ROUND * PER_BLOCK) {
    for (let sent = 0; sent < PER_BLOCK; sent++) network.send({ from: ASSET_HUB, to: 'polkadot:2034' })
    network.advance()
  }
  const hub = stage.chains[1]
  const { blocks } = network.chains[1]
  hub.show(blocks.slice(0, 2), 1)
  const env = { DB_URL: await (await cluster())() }
  const waybill = await start(['--config', writeConfig([(await serve(stage)).chains[1]]), ...UNLIMITED], { env })
  await waybill.reach('/ready')
  const stock = await stockServer(env.DB_URL, '--subscriptions')

  const p95Of = (api, query) => async () => {
    const clients = Array.from({ length: SUBSCRIBERS / 10 }, () => clientOf(api))
    const shownAt = new Map()
    const delays = []
    let listening = 0
    for (const [at, { extrinsicHash: hash, sentBlock }] of network.transfers
      .filter((each) => each.sentBlock > hub.headHeight)
      .slice(0, SUBSCRIBERS)
      .entries()) {
      let isTold = false
      const next = ({ data }) => {
        const [found] = Object.values(data)[0]
        if (!found) listening++
        else if (!isTold && found.extrinsicHash === hash) {
          isTold = delays.push(performance.now() - shownAt.get(sentBlock))
        }
      }
      clients[at % clients.length].subscribe({ query, variables: { hash } }, { next, error() {}, complete() {} })
    }
    await until(() => listening >= SUBSCRIBERS, 'the subscribers')
    for (let shown = 0; shown < BLOCKS_A_ROUND; shown++) {
      const height = hub.headHeight + 1
      shownAt.set(height, performance.now())
      hub.show(blocks.slice(0, height + 1), Math.max(height - 2, 1))
      await sleep(BLOCK_GAP_MS)
    }
    await until(() => delays.length === BLOCKS_A_ROUND * PER_BLOCK, 'every push')
    await Promise.all(clients.map((client) => client.dispose()))
    return percentile(delays, 0.95)
  }
  const ours = p95Of(waybill, 'subscription ($hash: String!) { track(reference: $hash) { extrinsicHash status } }')
  const polled = p95Of(
    stock,
    'subscription ($hash: String!) { transfers(where: { extrinsicHash_eq: $hash }) { extrinsicHash status } }',
  )
  report('p95 from a block to a push, with 1,000 subscribers', ...(await medians([ours, polled])), 'ms')
}
