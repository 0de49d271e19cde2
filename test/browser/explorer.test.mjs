// Each page, in real Chromium, against the running product.
import fs from 'node:fs'
import { join } from 'node:path'
import { encode } from '@subsquid/ss58-codec'
import { beforeAll, beforeEach, expect, test } from 'vitest'
import { ASSET_HUB, ETH, ETHEREUM, PARACHAIN, RELAY, SampleNetwork, USDT } from '../../lib/sample/index.js'
import { runToEnd, scratch, serve, start, WAYBILL, writeConfig } from '../support/product.mjs'
import { expectText, usePages, violationsOn } from './pages.mjs'

const MARKUP = '<img src=x onerror=alert(1)>'
const [EVIL, FAKE] = [666, 667].map((index) => `${ASSET_HUB}/pallet:50/index:${index}`)
const network = new SampleNetwork({ seed: 'browser' })
const account = network.random.hash()
const deputy = network.random.hash()
const ss58 = (prefix) => encode({ prefix, bytes: Buffer.from(account.slice(2), 'hex') })
const toParachain = { from: ASSET_HUB, to: PARACHAIN, asset: USDT }

network.label(ASSET_HUB, EVIL, { name: MARKUP, symbol: MARKUP, decimals: 0 })
network.label(ASSET_HUB, FAKE, { name: 'Tether USD', symbol: 'USDt', decimals: 6 })
network.addProxy(ASSET_HUB, { delegator: account, delegate: deputy, proxyType: 'NonTransfer' })
network.advance()
const evil = network.send({ ...toParachain, asset: EVIL })
network.send({ ...toParachain, asset: FAKE })
const proxied = network.send({
  ...toParachain,
  amount: 2n ** 70n + 1n,
  signer: deputy,
  wrappers: [{ kind: 'proxy', real: account }],
})
const trapped = network.send({ ...toParachain, beneficiary: account, claimer: account, fate: 'trapped' })
const stake = network.send({ from: PARACHAIN, to: RELAY, remote: { kind: 'bond', value: 5n } })
network.mint(PARACHAIN, USDT, 1234n * 10n ** 6n)
network.advance(5)

const labels = [{ account: evil.sender, label: `=${MARKUP}` }]
const dataDir = scratch()
const command = (...args) => runToEnd([...WAYBILL, ...args, '--data-dir', dataDir])
let waybill, page
beforeAll(async () => {
  waybill = await start(['--config', writeConfig((await serve(network)).chains, { labels }), '--data-dir', dataDir])
  await waybill.reach('/ready')
  const prices = join(scratch(), 'prices.csv')
  fs.writeFileSync(prices, `asset,time,usd\n${USDT},2026-01-01,0.5\n${RELAY},2026-01-01,4\n`)
  expect((await command('prices', 'import', prices)).code).toBe(0)
})

const browser = usePages(() => waybill.url)
const { card, rows } = browser
beforeEach(() => {
  page = browser.page
})

async function searchFor(text) {
  await page.goto('/')
  await page.getByRole('searchbox').fill(text)
  await page.keyboard.press('Enter')
}

// This test comes first, because a chain counts as failing once its head has stood still for two minutes.
test("the chains' page has each chain's height and progress", async () => {
  await page.goto('/chains')
  await expectText(rows().first()).toMatch(/Polkadot polkadot:0 ✓ At head 6 finalized 6 0 blocks .* 100%/)
})

test('the list has exact amounts, and tells a look-alike from the real asset', async () => {
  await page.goto('/')
  await expectText(rows()).toContain('1,180,591,620,717,411.3034… USDt #1984 on Polkadot Asset Hub')
  await expectText(rows()).toContain('USDt #667 on Polkadot Asset Hub')
  expect(await page.getByText('sample network').count()).toBe(0)
})

test('filters live in the URL', async () => {
  await page.goto('/')
  await page.getByLabel('Outcome').selectOption('TRAPPED')
  await expect.poll(() => rows().count()).toBe(1)
  expect(page.url()).toBe(`${waybill.url}/?outcome=TRAPPED`)
  await page.goto(`/?chain=${RELAY}&from=2026-01-01&to=2026-01-02`)
  await expectText(rows()).toMatch(/^[^→]*→ Polkadot Remote call[^→]*$/)
  await page.goto(`/?asset=${USDT}&to=2025-12-31`)
  await expectText(page.locator('main')).toContain('No transfer fits these filters.')
})

test('filters are read as people write them, or say what is wrong', async () => {
  await page.goto('/?chain=relay&from=2026/01/01&to=2026-02&status=delivered')
  await expectText(rows()).toMatch(/^[^→]*→ Polkadot Remote call[^→]*$/)
  for (const [filter, complaint] of [
    ['asset=usdt', `The asset "usdt" could be more than one asset: ${FAKE}, ${USDT}`],
    ['from=2026-01-02&to=2026-01-01', '"Before" is not later than "From"'],
    ['status=lost', 'is none of PENDING'],
  ]) {
    await page.goto(`/?${filter}`)
    await expectText(page.getByRole('alert')).toContain(complaint)
  }
})

test("a transfer's own link to Subscan, its extrinsic id and its URL each find it again", async () => {
  await searchFor(proxied.extrinsicHash)
  const link = await page.getByRole('link', { name: proxied.extrinsicHash }).getAttribute('href')
  const id = await page.locator('dt:text-is("Extrinsic id") + dd').innerText()
  const url = page.url()
  for (const text of [link, id, url, `https://polkadot.subscan.io/xcm_message/polkadot-${proxied.messageHash}`]) {
    await searchFor(text)
    await expect.poll(() => page.url()).toBe(url)
  }
  await page.goto(url.replace('polkadot:', 'polkadot%3A'))
  await expectText(page.locator('.verdict')).toContain('Paid')
  await searchFor(`https://polkadot.subscan.io/account/${ss58(0)}?tab=transfer`)
  await expect.poll(() => page.url()).toBe(`${waybill.url}/account/${ss58(0)}`)
})

test('a symbol or a label with markup in it stays text, on every page that shows it', async () => {
  for (const path of [
    '/',
    `/transfer/${evil.topic}`,
    `/account/${evil.sender}`,
    `/search?q=${encodeURIComponent(MARKUP)}`,
    `/dashboard?asset=${EVIL}`,
    `/asset/${EVIL}`,
  ]) {
    const response = await page.goto(path)
    expect(response.headers()['content-security-policy']).toMatch(/default-src 'none'; script-src 'self';/)
    await expect.poll(() => page.locator('main').textContent()).toContain(MARKUP)
    expect(await page.locator('main img').count()).toBe(0)
  }
})

test('a search by an SS58 address opens the account, with its history, traps and proxies', async () => {
  await searchFor(`  ${ss58(2)} `)
  await expectText(card('History').locator('tbody')).toMatch(
    /Was to receive No change was seen .*Trapped.* Sent −1,180.*Paid/,
  )
  await page.getByRole('link', { name: 'Traps (1)' }).click()
  await expectText(card('Open traps')).toContain('10,000 USDt')
  await page.getByRole('link', { name: 'Proxies (1)' }).click()
  await expectText(card('Proxies')).toContain('This account NonTransfer')
})

test('a search says so if an address is mistyped, or a hash unknown', async () => {
  await searchFor(`${ss58(0).slice(0, -2)}zz`)
  await expectText(page.getByRole('alert')).toMatch(/^This address is not an account: .*checksum is wrong/)
  for (const cutOff of [proxied.extrinsicHash.slice(0, 50), ss58(0).slice(0, 30), '0x12ab…9f3c']) {
    await searchFor(cutOff)
    await expectText(page.getByRole('alert')).toContain('Copy all of it')
  }
  await searchFor(`https://polkadot.subscan.io/xcm_message/polkadot-${'ab'.repeat(20)}`)
  await expectText(page.getByRole('alert')).toMatch(/^What you searched for .* paste its message hash/)
  await searchFor(network.random.hash())
  await expectText(page.locator('main')).toContain('Nothing is known as')
})

test('a transfer shows its money, its path, its program and links to its blocks', async () => {
  await searchFor(proxied.extrinsicHash.toUpperCase())
  await expectText(card('Where the money went')).toMatch(
    /1,180,591,620,717,411\.303425 USDt From .* 1,180,591,620,717,411\.267425 USDt Paid to the recipient .* 0\.036 USDt Fee for running the message on Simulated polkadot:4000/,
  )
  await expectText(card('Who acted')).toContain('As the NonTransfer proxy of')
  await page.getByText('Message and program').click()
  await expectText(card('Route')).toMatch(/Between parachains, in 18 s.*Load.*Buy execution.*Deposit/)
  expect(await card('Route').getByRole('link').getAttribute('href')).toBe(
    'https://assethub-polkadot.subscan.io/block/2',
  )

  await page.goto(`/transfer/${stake.topic}`)
  await expectText(card('Remote call')).toMatch(/Staking\.bond.*Succeeded.*"value": "5"/)
})

test("a failure says where the funds are, and copies its claim's arguments", async () => {
  await page.goto(`/transfer/${trapped.topic}`)
  await expectText(page.locator('.verdict')).toMatch(
    /Trapped 10,000 USDt is trapped on .*TooExpensive.* can claim the funds/,
  )
  await expectText(card('Trapped funds')).toMatch(/Next step: sign the call below .* The call to sign Copy 0x/)
  await page.getByText('The arguments, to build').click()
  await page.getByRole('button', { name: /as SCALE/ }).click()
  const encoded = network.chains[2].encoder.named('xcm::VersionedAssets', trapped.trap.event.assets)
  await expect.poll(() => page.evaluate('navigator.clipboard.readText()')).toBe(encoded)
})

test('the dashboard throws nothing when the theme changes during a resize', async () => {
  await page.goto('/dashboard')
  await expect.poll(() => page.locator('.chart canvas').count()).toBe(3)
  for (const [turn, width] of [1, 1200, 30, 700, 1, 360].entries()) {
    await Promise.all([
      page.setViewportSize({ width, height: 900 }),
      page.emulateMedia({ colorScheme: turn % 2 ? 'light' : 'dark' }),
    ])
    await page.evaluate('new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)))')
  }
  await expect.poll(() => page.locator('.chart canvas').count()).toBe(3)
})

test("a route's health is a click from the dashboard, and doesn't vouch for an index that is behind", async () => {
  await page.goto('/dashboard')
  await card('Flows between chains').getByRole('link', { name: 'Check' }).first().click()
  await expectText(page.locator('main')).toMatch(
    /Index behind .* There is no recent block.* Outcomes 3 paid 1 trapped .*Usual time 18 s/,
  )
  await page.getByRole('combobox', { name: 'Asset', exact: true }).selectOption(USDT)
  await expectText(page.locator('main')).toMatch(
    /Outcomes 1 paid 1 trapped .*0\.036 USDt for execution .*Fees in all \$0\.15/,
  )
})

test('the list shows values and filters by them, and its CSV is that of `waybill export`', async () => {
  await page.goto('/')
  await expectText(rows()).toMatch(/USDt #667 on Polkadot Asset Hub Not known/)
  async function expectSameCsv(...flags) {
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('button', { name: 'Download as CSV' }).click(),
    ])
    const lines = fs.readFileSync(await download.path(), 'utf8').split('\n')
    expect(lines.toSorted()).toEqual((await command('export', ...flags)).output.split('\n').toSorted())
  }
  await expectSameCsv()
  await page.getByLabel('Value').selectOption('1000')
  await expect.poll(() => rows().count()).toBe(2)
  await expectText(rows()).toContain('$5,000.00')
  await expectSameCsv('--min-usd', '1000')
  await page.goto(`/?asset=${USDT}&from=2026-01-01&to=2026-01-02`)
  await expectSameCsv('--asset', USDT, '--from', '2026-01-01', '--to', '2026-01-02')
})

test.each(['light', 'dark'])('in the %s, axe-core finds nothing on any page, wide or narrow', async (colorScheme) => {
  const transfers = [trapped, proxied, stake].map(({ topic }) => `/transfer/${topic}`)
  const others = [
    ...['history', 'totals', 'traps', 'proxies'].map((tab) => `/account/${account}?tab=${tab}`),
    '/dashboard',
    `/asset/${USDT}`,
    `/chain/${ASSET_HUB}`,
    '/routes',
    '/chains',
    '/backings',
    `/backing/${PARACHAIN}-${USDT}`,
    '/search?q=usdt',
    '/?status=lost',
    '/nowhere',
  ]
  await page.emulateMedia({ colorScheme })
  for (const place of ['/', ...transfers, ...others]) {
    await page.goto(place, { waitUntil: 'networkidle' })
    await expect.poll(() => page.locator('.loading').count()).toBe(0)
    await page.evaluate("document.querySelectorAll('details').forEach((each) => (each.open = true))")
    for (const width of [1280, 360]) {
      await page.setViewportSize({ width, height: 900 })
      expect.soft(await violationsOn(page), `${place} at ${width}`).toEqual([])
    }
  }
})

test('a backing explains its gap, and names the block of an unexplained mint', async () => {
  await page.goto('/backings')
  await expectText(card('Findings')).toMatch(/Unexplained mint.*1,234 USDt.*\$617\.00.*block 2/s)
  await card('Findings')
    .getByRole('link', { name: /^USDt on/ })
    .click()
  await expectText(page.locator('main')).toMatch(
    /Deficit.*Trapped\s*10,000 USDt.*Difference\s*−1,234 USDt, worth −\$617\.00/s,
  )
  await expectText(card('The last seven days, at the end of each hour')).toContain('−1,234 USDt')
})

test('a new transfer joins the list, and turns from on its way to paid, with no reload', async () => {
  await page.goto('/')
  await expect.poll(() => rows().count()).toBe(5)
  network.send({ from: RELAY, to: PARACHAIN })
  network.advance()
  await expectText(rows().first()).toContain('On its way')

  await rows().first().getByRole('link').first().focus()
  await page.keyboard.press('Enter')
  await expectText(page.locator('.verdict')).toMatch(/On its way .* The message is on its way/)
  network.advance(2)
  await expectText(page.locator('.verdict')).toMatch(/Paid The recipient got .* ran the message/)
})

test('on a phone, in the dark, no page is wider than the screen', async () => {
  await page.setViewportSize({ width: 360, height: 740 })
  await page.emulateMedia({ colorScheme: 'dark' })
  for (const path of [
    '/',
    `/transfer/${trapped.topic}`,
    `/transfer/${proxied.topic}`,
    `/account/${account}`,
    '/dashboard',
    `/asset/${USDT}`,
    `/chain/${ASSET_HUB}`,
    '/routes',
    '/chains',
  ]) {
    await page.goto(path)
    await rows().or(page.locator('.verdict')).first().waitFor()
    expect(await page.evaluate('document.documentElement.scrollWidth'), path).toBe(360)
  }
  expect(await page.evaluate('getComputedStyle(document.body).backgroundColor')).toBe('rgb(15, 17, 23)')
})

test('it says that it is loading, and that the API is away, and recovers', async () => {
  const held = []
  await page.route('**/graphql', (route) => held.push(route))
  await page.goto('/chains')
  await expectText(page.getByRole('status').last()).toBe('Loading…')
  await expect.poll(() => held.length).toBeGreaterThan(1)
  for (const route of held) await route.abort()
  await expectText(page.getByRole('alert')).toContain("Waybill doesn't answer.")
  await page.unroute('**/graphql')
  await expect.poll(() => rows().count()).toBe(3)
})

test("a transfer from Ethereum links its transaction, and its sender's checksummed address", async () => {
  const bridged = new SampleNetwork({ seed: 'etherscan', ethereum: true })
  const sender = '0x5aaeb6053f3e94c9b9a09f33669435e7ef1beaed'
  bridged.send({ from: ETHEREUM, to: ASSET_HUB, asset: ETH, sender, snowbridge: 2 })
  const first = bridged.send({ from: ETHEREUM, to: ASSET_HUB, asset: RELAY, snowbridge: 1 })
  bridged.advance(4)
  const own = await start(['--config', writeConfig((await serve(bridged)).chains.filter(({ id }) => id === ETHEREUM))])
  await own.reach('/ready')
  page = await browser.open(own.url)
  const [{ evmTransactionHash }] = (await own.query('{ transfers(orderBy: id_ASC) { evmTransactionHash } }')).transfers
  await page.goto(`${own.url}/search?q=${evmTransactionHash}`)
  await expect
    .poll(() =>
      page.locator('a[href^="https://etherscan.io/"]').evaluateAll((links) => links.map(({ pathname }) => pathname)),
    )
    .toEqual(
      expect.arrayContaining([`/tx/${evmTransactionHash}`, '/address/0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed']),
    )
  await expectText(card('Where the money went')).toContain("Snowbridge's fee on Ethereum")
  await page.goto(`/transfer/${first.topic}`)
  await expectText(card('Where the money went')).toMatch(
    /^Where the money went [\d,.]+ DOT From .* ETH Snowbridge's fee, at most/,
  )
  await own.stop()
})

test('on the sample network it says so, and links to no block explorer', async () => {
  const sample = await start([])
  await sample.reach('/ready')
  page = await browser.open(sample.url)
  await page.goto(`${sample.url}/?status=DELIVERED`)
  await rows().first().getByRole('link').first().click()
  await expectText(page.locator('main')).toMatch(/This is the sample network.*Run in block/)
  await page.goto(`${sample.url}/dashboard`)
  await expectText(page.locator('.totals')).toMatch(/Value sent \$[1-9]/)
  await page.goBack()
  await expectText(page.locator('main')).toContain('Run in block')
  expect(await page.locator('a[href^="http"]').count()).toBe(0)
})
