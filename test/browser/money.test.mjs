// Compares the figures on each page with the API, and with the balances that the sample network itself keeps.
import fs from 'node:fs'
import { join } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { formatAmount } from '../../client/dist/index.js'
import { ASSET_HUB, PARACHAIN, RELAY, SampleNetwork, scenariosOf, USDT } from '../../lib/sample/index.js'
import { runToEnd, scratch, serve, start, WAYBILL, writeConfig } from '../support/product.mjs'
import { expectText, textOf, usePages } from './pages.mjs'

const network = new SampleNetwork({ seed: 'money' })
const [deputy, principal, claimer] = Array.from({ length: 3 }, () => network.random.hash())
network.addProxy(ASSET_HUB, { delegator: principal, delegate: deputy, proxyType: 'Any' })
network.advance(2)

// Each scenario has a sender and a payee of its own, so an account's page has one row.
const cases = {}
for (const name of Object.keys(scenariosOf({ units: 3000n }))) {
  const [sender, payee, other] = Array.from({ length: 3 }, () => network.random.hash())
  const script = { sender, beneficiary: payee, ...scenariosOf({ sender, payee, other, units: 3000n })[name] }
  cases[name] = { sender, payee, transfer: network.send(script) }
}
const usdt = { from: ASSET_HUB, to: PARACHAIN, asset: USDT, amount: 50_000_000n }
network.send({ ...usdt, signer: deputy, wrappers: [{ kind: 'proxy', real: principal }] })
const recovered = network.send({ ...usdt, claimer, fate: 'trapped' })
const dusty = network.send({ ...usdt, execute: { surplus: 900n, keepsChange: false } })
network.advance(8)
network.claim(recovered)
network.pause(3 * 3_600_000)
for (let count = 0; count < 60; count++) network.send({ from: RELAY, to: ASSET_HUB, amount: 10n ** 10n })
network.advance(4)

const dataDir = scratch()
let waybill, assets
beforeAll(async () => {
  const chains = (await serve(network)).chains.map((chain) => ({ ...chain, from: 2 }))
  waybill = await start(['--config', writeConfig(chains), '--data-dir', dataDir])
  await waybill.reach('/ready')
  ;({ assets } = await waybill.query('{ assets { id decimals } }'))
})
const browser = usePages(() => waybill.url)
const { card, rows } = browser

async function show(path, locator = (page) => page.locator('main')) {
  await browser.page.goto(path)
  return locator(browser.page)
}
const verdictOf = ({ topic }) => show(`/transfer/${topic}`, (page) => page.locator('.verdict'))

/** An amount's tooltip has its exact value and its asset's id. */
const titleOf = ({ asset, amount }) =>
  `${formatAmount(amount, assets.find(({ id }) => id === asset).decimals ?? 0)} of ${asset}`
const titlesIn = async (locator) =>
  (await locator.evaluateAll((all) => all.map(({ title }) => title.replaceAll(',', '').replace('−', '-')))).sort()

function trueChangesOf(account, keyOf) {
  const sums = new Map()
  for (const change of network.transfers.flatMap(({ balanceChanges }) => balanceChanges)) {
    const amount = (sums.get(keyOf(change))?.amount ?? 0n) + change.amount
    if (change.account === account) sums.set(keyOf(change), { asset: change.asset, amount })
  }
  return [...sums.values()].map(titleOf).sort()
}

test("an account's history and totals are the changes of its own balances, in every scenario", async () => {
  const accounts = [deputy, principal, ...Object.values(cases).flatMap(({ sender, payee }) => [sender, payee])]
  for (const account of accounts) {
    const main = await show(`/account/${account}`)
    await card('History').waitFor()
    const changes = trueChangesOf(account, ({ chain, asset }) => chain + asset)
    expect(await titlesIn(main.locator('.change > .amount')), account).toEqual(changes)
    if (changes.length === 0) continue
    await main.getByRole('link', { name: 'Totals' }).click()
    const nets = trueChangesOf(account, ({ asset }) => asset)
    await expect.poll(() => titlesIn(main.locator('td[data-name=Net] .amount')), { interval: 20 }).toEqual(nets)
  }
})

test("a row names the account's part, and a payee is not shown the sender's trap", async () => {
  await expectText(await show(`/account/${deputy}`, rows)).toMatch(
    /Signed for another account −0\.00154 DOT .*only the transaction's fee/,
  )
  await expectText(await show(`/account/${cases.bouncedHome.sender}`, rows)).toMatch(
    /after a refund of 29\.\d+ USDt .*Returned/,
  )
  await expectText(await show(`/account/${cases.executeTrapsRest.sender}`, rows)).toMatch(
    /−90\.\d+…? DOT .* 60 DOT is trapped .*Paid, part trapped/,
  )
  await expectText(await show(`/account/${cases.executeTrapsRest.payee}?tab=traps`)).toContain(
    "None of this account's funds are trapped",
  )
})

test('a transfer leads with one sentence about its money, and totals its fees', async () => {
  const sentences = {
    swapped: /^✓ Paid The recipient got 120 USDt on Polkadot Asset Hub\. What to do: There is nothing to do/,
    executeTrapsRest: /^! Paid, part trapped The recipient got 29\.\d+…? DOT on .*, but another 60 DOT is trapped\./,
    onlyFeeAssetArrives: /^✕ Trapped 30 USDt is trapped on .*, and did not reach the recipient\./,
    bouncedHome: /^! Returned 29\.\d+ USDt came back to the sender on Polkadot Asset Hub\./,
    diverted: /^✕ Diverted 29\.\d+ USDt went to another account on /,
    dropped: /^✕ Lost 0\.009999 USDt was lost on Polkadot Asset Hub\./,
  }
  for (const [name, sentence] of Object.entries(sentences)) {
    await expectText(await verdictOf(cases[name].transfer)).toMatch(sentence)
    const { track } = await waybill.query(
      `{ track(reference: "${cases[name].transfer.topic}") { fees { asset { id } amount } } }`,
    )
    const sums = new Map()
    for (const { asset, amount } of track[0].fees) sums.set(asset.id, (sums.get(asset.id) ?? 0n) + BigInt(amount))
    const shown = await titlesIn(browser.page.locator('dt:text-is("Fees in all") + dd .amount'))
    expect(shown).toEqual([...sums].map(([asset, amount]) => titleOf({ asset, amount })).sort())
  }
})

test('a trap that no signature can claim gives a text for governance, and dust gives no alarm', async () => {
  await verdictOf(cases.onlyFeeAssetArrives.transfer)
  await expectText(card('Trapped funds')).toMatch(
    /ask the governance of Polkadot Asset Hub.* The text to send Copy 30 USDt is trapped .* Trap hash: 0x/,
  )
  expect(await textOf(card('Trapped funds'))).not.toContain('claim_assets')
  await expectText(await verdictOf(dusty)).toMatch(/^✓ Paid /)
  await expectText(card('A small remainder')).toContain('0.0009 USDt')
})

test('a claimed trap and its claimer link to each other', async () => {
  await expectText(await verdictOf(recovered)).toMatch(/^! Recovered 50 USDt was trapped on .*, and has been claimed/)
  await browser.page.locator('dt:text-is("Paid to") + dd a').click()
  await expectText(browser.page.locator('main')).toContain(claimer)
  await browser.page.getByRole('link', { name: 'Traps' }).click()
  await card('Claimed traps').locator('dt:text-is("Left by") + dd a').click()
  await expectText(browser.page.locator('.verdict')).toContain('Recovered')
})

test("a pallet's account has a label, by which a search finds it", async () => {
  await verdictOf(cases.diverted.transfer)
  await expectText(card('Where the money went')).toContain('Paid to Treasury')
  await (await show('/search?q=omnipool')).locator('.results a').click()
  await expectText(browser.page.locator('main')).toMatch(/Label Omnipool .*Was to receive/)
})

test('with no prices the dashboard shows amounts, and unread periods differ from empty ones', async () => {
  const main = await show('/dashboard')
  await expectText(main).toMatch(/The figures cover 23 h 1 min, .* Value sent No prices/)
  const [{ volumes }] = (await waybill.query('{ transferStats { volumes { asset amount: sent } } }')).transferStats
  expect(await titlesIn(card('Assets').locator('.amount'))).toEqual(volumes.map(titleOf).sort())
  await card('Amount sent').getByText('Show as a table').click()
  await expectText(card('Amount sent').locator('tbody')).toMatch(
    /03:00 60 DOT .*02:00 0 DOT .*00:00 [\d.…]+ DOT Partly read .*23:00 Not read/,
  )
})

test('the dashboard measures flows in dollars, and its counts are those of the Routes page and of the lists', async () => {
  const prices = join(scratch(), 'prices.csv')
  fs.writeFileSync(prices, `asset,time,usd\n${USDT},2026-01-01,1\n${RELAY},2026-01-01,0.01\n`)
  expect((await runToEnd([...WAYBILL, 'prices', 'import', prices, '--data-dir', dataDir])).code).toBe(0)
  const { transferStats: routes, netFlows } = await waybill.query(`{
    transferStats(groupBy: [ROUTE]) { origin destination count sentUsd }
    netFlows(filter: { chain: "${PARACHAIN}" }) { netUsd }
  }`)
  const [richest] = routes.toSorted((a, b) => b.sentUsd - a.sentUsd)
  expect(richest.count).toBeLessThan(Math.max(...routes.map(({ count }) => count)))

  const { page } = browser
  await page.goto('/dashboard')
  const gained = netFlows.reduce((sum, { netUsd }) => sum + Number(netUsd), 0)
  await expectText(card('Gains and losses')).toContain(`polkadot:4000 Net inflow $${gained.toFixed(2)}`)
  const first = card('Flows between chains').locator('tbody tr').first()
  expect(await textOf(first)).toContain(`$${Number(richest.sentUsd).toFixed(2)} ${richest.count} `)
  const counts = await textOf(first.locator('.counts'))

  await first.getByRole('link', { name: 'Check' }).click()
  await expectText(page.locator('.facts')).toContain(`Transfers ${richest.count} Outcomes ${counts}`)
  await page.getByRole('link', { name: /\d+ paid/ }).click()
  await expect.poll(() => rows().count()).toBe(parseInt(counts))

  // The widest band begins at the top left of its chart, and the last hour's bar is at the right of its own.
  await page.goto('/dashboard')
  const flows = card('Flows between chains').locator('canvas')
  await flows.click({ position: { x: 300, y: 140 } })
  await expect.poll(() => new URL(page.url()).searchParams.get('origin')).toBe(richest.origin)
  await page.goBack()
  const bars = card('Transfers by outcome').locator('canvas')
  await bars.click({ position: { x: (await bars.boundingBox()).width - 30, y: 150 } })
  await expectText(page.locator('main')).toContain(
    'Transfers from 2026-01-01 03:00:00 UTC and before 2026-01-01 04:00:00 UTC',
  )
})

test("an asset's page and a chain's page have the API's figures", async () => {
  for (const [field, id] of Object.entries({ asset: USDT, chain: PARACHAIN })) {
    const { transferStats, netFlows } = await waybill.query(`{
      transferStats(filter: { ${field}: "${id}" }) { count }
      netFlows(filter: { ${field}: "${id}" }) { asset amount: net }
    }`)
    await expectText(await show(`/${field}/${id}`, (page) => page.locator('.totals'))).toContain(
      `Transfers ${transferStats[0].count} `,
    )
    const nets = netFlows.filter(({ amount }) => amount !== '0').map(titleOf)
    await expect.poll(() => titlesIn(card('Gains and losses').locator('.amount'))).toEqual(nets.sort())
  }
})

test('the pager goes both ways, and Back and a reload keep the place in a list', async () => {
  const { page } = browser
  const firstLink = () => rows().first().getByRole('link').first().getAttribute('href')
  const firsts = []
  await page.goto('/')
  for (let turn = 0; turn < 3; turn++) {
    firsts.push(await firstLink())
    await page.getByRole('link', { name: 'Older' }).click()
    await expect.poll(firstLink).not.toBe(firsts.at(-1))
  }
  for (const first of firsts.toReversed()) {
    await page.getByRole('link', { name: 'Newer' }).click()
    await expect.poll(firstLink).toBe(first)
  }

  const link = rows().nth(20).getByRole('link').first()
  await link.scrollIntoViewIfNeeded()
  await page.evaluate('new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))')
  const place = await page.evaluate('scrollY')
  expect(place).toBeGreaterThan(500)
  await link.click()
  await page.locator('.verdict').waitFor()
  expect(await page.evaluate('scrollY')).toBe(0)
  for (const move of [() => page.goBack(), () => page.reload()]) {
    await move()
    await link.waitFor()
    await expect.poll(() => page.evaluate('scrollY')).toBe(place)
  }
})

test('typing a date goes only to that date, and an hour narrows it', async () => {
  const { page } = browser
  await page.goto('/')
  const visited = []
  page.on('framenavigated', (frame) => visited.push(new URL(frame.url()).search))
  await page.getByLabel('From (UTC)').pressSequentially('01012026', { delay: 30 })
  await expect.poll(() => visited).toEqual(['?from=2026-01-01'])
  await page.getByLabel('Hour').selectOption('2')
  await expectText(page.locator('main')).toMatch(
    /from 2026-01-01 02:00:00 UTC and before 2026-01-01 03:00:00 UTC\. No transfer fits/,
  )
})
