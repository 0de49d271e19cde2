import { afterEach, expect, test, vi } from 'vitest'
import { parseConfig, parseServices } from '.'
import { examplesIn } from '../../test/support/docs.mjs'

const SECRET = Buffer.alloc(32, 7).toString('base64')
const ACCOUNT = `0x${'ab'.repeat(32)}`
const parse = (text) => parseServices(Buffer.from(`network: polkadot\n${text}`))
const hook = (rest = '') => `webhooks: [{ url: "https://wallet.example/key", secret: whsec_${SECRET}, ${rest} }]`

afterEach(() => vi.unstubAllEnvs())

test('there is no source and no webhook until the config names one', () => {
  expect(parse('')).toEqual({ prices: { sources: [], ids: {} }, webhooks: [], labels: [] })
})

test("a webhook's filter takes names, and its own name tells nothing of its URL", () => {
  const [endpoint] = parse(
    hook(`since: 2026-01-01, filter: { chain: [Hydration, 1000], status: delivered, account: "${ACCOUNT}" }`),
  ).webhooks
  expect(endpoint).toEqual({
    name: expect.stringMatching(/^hook-[0-9a-f]{8}$/),
    url: 'https://wallet.example/key',
    secrets: [SECRET],
    since: Date.UTC(2026, 0, 1),
    events: ['transfer.created', 'transfer.updated', 'transfer.finalized', 'transfer.removed'],
    filter: {
      account: [ACCOUNT],
      list: [],
      chain: ['polkadot:2034', 'polkadot:1000'],
      asset: [],
      status: ['DELIVERED'],
      outcome: [],
    },
  })
})

test('a webhook lists its events, and `transfer.*` stands for all four of a transfer', () => {
  const endpointOf = (rest) => parse(hook(rest)).webhooks[0]
  expect(endpointOf('events: Credit.Finalized').events).toEqual(['credit.finalized'])
  expect(endpointOf('events: [transfer.*, credit.finalized]').events).toHaveLength(5)
  expect(endpointOf('filter: { outcome: [paid, in_progress] }').filter.outcome).toEqual(['PAID', 'IN_PROGRESS'])
})

test('a key comes from the environment', () => {
  vi.stubEnv('GECKO', 'abc')
  const { sources } = parse('prices:\n  sources: [DefiLlama, { name: coingecko, plan: pro, key: "${GECKO}" }]').prices
  expect(sources).toMatchObject([{ name: 'defillama' }, { name: 'coingecko', key: 'abc', isPro: true }])
})

test.each([
  [hook().replace(SECRET, 'c2hvcnQ='), /^webhooks\[0\]\.secret must be whsec_ and the base64 of 24 to 64(?!.*c2hv)/],
  [hook().replace('https://', ''), /^webhooks\[0\]\.url must be an http(?!.*wallet)/],
  [hook().replace(`whsec_${SECRET}`, '"${UNSET_SECRET}"'), 'UNSET_SECRET, which is not set'],
  [hook('filter: { asset: USDT }'), "is no asset's id"],
  [hook('filter: { asset: null }'), "webhooks[0].filter.asset[0] must be text that isn't empty"],
  [hook('filter: { account: [] }'), 'a list of at least one'],
  [hook(`filter: { account: ${ACCOUNT} }`), 'in quotes if it begins with 0x'],
  [hook('events: credit.final'), 'credit.finalized'],
  [hook('events: []'), 'a list of at least one'],
  [hook('events: credit.finalized, filter: { outcome: paid }'), 'only a transfer has those'],
  [hook('filter: { accounts: x }'), 'its fields are account, list, chain, asset, status'],
  [hook().replace(/\[(.*)\]/, '[$1, $1]'), 'webhooks[1] has the name or URL of another'],
  ['prices: { sources: binance }', 'must be defillama or coingecko'],
  ['prices: { ids: { DOT: polkadot } }', "is no asset's id"],
])('%s is refused', (text, cause) => {
  expect(() => parse(text)).toThrow(cause)
})

test('every config in the docs can be read', () => {
  vi.stubEnv('PRICES_KEY', 'key')
  vi.stubEnv('PROVIDER_KEY', 'key')
  vi.stubEnv('WEBHOOK_SECRET', `whsec_${SECRET}`)
  const configs = examplesIn('yaml').map((text) => Buffer.from(text))
  expect(configs.filter((bytes) => parseConfig(bytes).length === 0)).toEqual([])
  expect(configs.flatMap((bytes) => parseServices(bytes).webhooks)).toMatchObject([{ name: 'deposits' }])
})
