// Every page must say when its data is stale, and must recover without a reload.
import { beforeAll, expect, test } from 'vitest'
import { ASSET_HUB, RELAY, SampleNetwork } from '../../lib/sample/index.js'
import { SampleNode } from '../../lib/sample/node/node.js'
import { atCleanUp, database, serve, start, writeConfig } from '../support/product.mjs'
import { expectText, textOf, usePages } from './pages.mjs'

const network = new SampleNetwork({ seed: 'outages' })
network.advance(3)

let api, chains, nodes
beforeAll(async () => {
  ;({ chains, nodes } = await serve(network))
  const env = { DB_URL: await database(), WAYBILL_RETRY_SCALE: '0.1' }
  await (await start(['--config', writeConfig(chains)], { env })).reach('/ready')
  api = await start([], { verb: 'serve', env })
  await api.reach('/ready')
})
const browser = usePages(() => api.url)

test('a transfer reaches its end although WebSockets are blocked', async () => {
  const { page } = browser
  await page.routeWebSocket(/graphql/, (socket) => socket.close())
  const transfer = network.send({ from: ASSET_HUB, to: RELAY })
  network.advance()
  await page.goto(`/transfer/${transfer.topic}`)
  await expectText(page.locator('.verdict')).toContain('On its way')
  network.advance(3)
  await expectText(page.locator('.verdict')).toContain('✓ Paid')
})

test('while the API hangs, no chain is shown as at its head', async () => {
  const { page } = browser
  await page.goto('/chains')
  await expectText(browser.rows()).toContain('At head')
  process.kill(api.pid, 'SIGSTOP')
  try {
    await expectText(page.getByRole('alert')).toContain("Waybill doesn't answer. What this page shows is from before")
    expect(await textOf(browser.rows())).not.toContain('At head')
  } finally {
    process.kill(api.pid, 'SIGCONT')
  }
  await expectText(browser.rows()).toContain('At head')
  await expect.poll(() => page.getByRole('alert').count()).toBe(0)
})

test('a chain whose node is down has no lag to show, catches up with an estimate, and then marks its error as past', async () => {
  const { page } = browser
  const relay = browser.rows().first()
  await page.goto('/chains')
  await nodes[0].close()
  await expectText(relay).toMatch(/Failing .*node 1: .* Not known the last block is .* the last known head/)
  await expectText(page.getByRole('status')).toContain('Waybill is behind on Polkadot (read up to')
  expect(await textOf(relay)).not.toMatch(/rate limit|100%/)

  network.advance(700)
  const node = await SampleNode.start(network.chains[0], Number(new URL(chains[0].rpc[0]).port))
  atCleanUp(() => node.close())
  node.limits = { perSecond: 12, excess: 'wait' }
  await expect
    .poll(() => textOf(relay), { timeout: 90_000 })
    .toMatch(/Catching up .* blocks about \d+ (s|min) to catch up/)
  node.limits = {}
  await expect.poll(() => textOf(relay), { timeout: 90_000 }).toMatch(/At head A past error, now over/)
}, 240_000)
