import { afterEach, describe, expect, test, vi } from 'vitest'
import { nodesOf, parseConfig, presetOf } from '.'

const CLEAN = 'chains:\n  - id: polkadot:1000\n    rpc: wss://node.example/\n    from: 5\n    to: 9\n'
const CHAINS = [{ id: 'polkadot:1000', rpc: ['wss://node.example/'], from: 5, to: 9 }]
const parse = (text) => parseConfig(Buffer.from(text))

test.each([
  ['as it is', CLEAN],
  ['as JSON', JSON.stringify({ chains: CHAINS }, null, '\t')],
  ['with a byte-order mark', `\uFEFF${CLEAN}`],
  ['with CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['with no-break spaces', CLEAN.replaceAll(' ', '\u00a0')],
  ['in UTF-16', Buffer.from(`\uFEFF${CLEAN}`, 'utf16le')],
  ['in big-endian UTF-16', Buffer.from(`\uFEFF${CLEAN}`, 'utf16le').swap16()],
  ['with a comment in Windows-1252', Buffer.from(`# caf\u00e9\n${CLEAN}`, 'latin1')],
  ['with quoted numbers', CLEAN.replace('5', '"5"').replace('9', "'9'")],
  ['with its numbers in quotes', CLEAN.replace('from: 5', 'from: "5"')],
  ['with a name for an id', CLEAN.replace('polkadot:1000', 'Polkadot Asset Hub')],
  ['with an upper-case id', CLEAN.replace('polkadot', 'POLKADOT')],
])('a config reads the same %s', (_, saved) => {
  expect(parse(saved)).toEqual(CHAINS)
})

test.each([
  [Buffer.from(CLEAN, 'utf16le'), /Save it as UTF-8, or as UTF-16 with a byte-order mark/],
  ['', /^the config must be a mapping/],
  ['// mine\n{"network":"kusama"}', /^line 1: \/\/ begins no comment/],
  [CLEAN.replace('    to', '    // to'), /^chains\[0\] has no field "\/\/ to"/],
  [CLEAN.replace('    to', '    // the end\n    to'), /^line 5: \/\/ begins no comment/],
  [`${CLEAN}    gateway: wss://gateway.example`, /^chains\[0\]\.gateway must be an http/],
  [CLEAN.replace('polkadot', 'my-net'), /network's name must begin with a letter, and have at most 32 letters/],
  [`${CLEAN}    name: ''`, /^chains\[0\]\.name must be one line of text/],
  [`${CLEAN}finalizedOnly: maybe`, /^finalizedOnly must be true or false/],
  ['network: [polkadot, westend]', /^network must be polkadot or kusama, or a list of both/],
  [`${CLEAN}    rateLimit: 0`, /^chains\[0\]\.rateLimit must be a number of calls a second/],
  [
    CLEAN.replace('wss://node.example/', '[{ url: "ws://a", maxBatch: 2.5 }]'),
    /^chains\[0\]\.rpc\[0\]\.maxBatch must be a whole/,
  ],
  [CLEAN.replace('wss://node.example/', '{ uri: "ws://a" }'), /^chains\[0\]\.rpc\[0\]\.url must be a ws/],
  ['chains: []', /^chains names no chain/],
  [
    CLEAN.replace('polkadot:1000', 'assethub'),
    /^chains\[0\]\.id "assethub" could be more than one chain: polkadot:1000, kusama:1000\./,
  ],
  [CLEAN.replace('polkadot:1000', 'narnia'), /^chains\[0\]\.id "narnia" names no chain\. Give network:paraId/],
  [CLEAN.replace('wss://', ''), /^chains\[0\]\.rpc\[0\] must be a ws:\/\//],
  [CLEAN.replace(/ +rpc.*\n/, ''), /^chains\[0\]\.rpc is missing/],
  [CLEAN.replace('5', '5.5'), /^chains\[0\]\.from must be a block number/],
  [CLEAN.replace('9', '4'), /^chains\[0\]\.to \(4\) is below from \(5\)/],
  [CLEAN.replace('from', 'form'), /^chains\[0\] has no field "form"; its fields are id, name, rpc/],
  [CLEAN + CLEAN.slice(8), /^chains\[1\]\.id repeats polkadot:1000/],
  [CLEAN.replace('    to', '   to'), /^line 5, column \d+: /],
])('%j is refused with the field and the fix', (text, message) => {
  expect(() => parse(text)).toThrow(message)
})

describe('a config over a preset', () => {
  const chains = parse(`
    network: Kusama
    chains:
      - { id: 'kusama:0', from: 7 }
      - { id: 'kusama:1000', rpc: 'ws://127.0.0.1:9944/' }
      - { id: 'kusama:1002', enabled: false }
      - { id: 'kusama:2023', rpc: 'ws://127.0.0.1:9945/' }`)

  test('changes, drops and adds chains', () => {
    const [relay, assetHub, ...others] = presetOf(['kusama'])
    expect(chains).toEqual([
      { ...relay, from: 7 },
      { ...assetHub, rpc: ['ws://127.0.0.1:9944/'] },
      ...others.filter(({ id }) => id !== 'kusama:1002'),
      { id: 'kusama:2023', rpc: ['ws://127.0.0.1:9945/'] },
    ])
  })
})

test.each(['[polkadot, kusama]', 'Kusama, polkadot'])(
  'network: %s has both networks, each chain with several nodes',
  (names) => {
    const chains = parse(`network: ${names}`)
    expect(chains.map(({ id }) => id)).toEqual(expect.arrayContaining(['polkadot:1002', 'kusama:1002', 'kusama:2090']))
    expect(chains.filter(({ rpc }) => rpc.length < 2)).toEqual([])
    const urls = chains.flatMap(({ rpc }) => rpc)
    expect(new Set(urls.filter((url) => URL.canParse(url))).size).toBe(urls.length)
  },
)

describe('Moonbeam, which has stopped,', () => {
  const moonbeamIn = (text, named) => parseConfig(Buffer.from(text), named).find(({ id }) => id === 'polkadot:2004')

  test('is not followed by default, and may still be dropped by name', () => {
    expect(moonbeamIn('network: polkadot')).toBeUndefined()
    expect(moonbeamIn('network: polkadot\nchains: [{ id: "polkadot:2004", enabled: false }]')).toBeUndefined()
  })

  test('is indexed where a config or a command names it', () => {
    const rpc = [expect.stringContaining('moonbeam')]
    expect(moonbeamIn('network: polkadot\nchains: [{ id: "polkadot:2004", to: 9 }]')).toMatchObject({ rpc, to: 9 })
    expect(moonbeamIn('network: polkadot', 'polkadot:2004')).toMatchObject({ rpc })
  })
})

test('Interlay is indexed only where it is named, and is then optional unless the config says otherwise', () => {
  const interlay = (entry) => parse(`network: polkadot\nchains: [${entry}]`).find(({ id }) => id === 'polkadot:2032')
  expect(interlay('')).toBeUndefined()
  expect(interlay('{ id: Interlay }').optional).toBe(true)
  expect(interlay('{ id: Interlay, optional: false }').optional).toBe(false)
})

test("a node's own caps come before its chain's", () => {
  const [chain] = parse(`
    chains:
      - id: polkadot:0
        rateLimit: '25'
        rpc: [wss://a.example/, { url: wss://b.example/, rateLimit: 2.5, maxBatch: 0 }]`)
  expect(nodesOf(chain)).toEqual([
    { url: 'wss://a.example/', rateLimit: 25 },
    { url: 'wss://b.example/', rateLimit: 2.5, maxBatch: 1 },
  ])
})

test("a preset uses the Portal where that has a dataset, unless the chain's entry has chosen otherwise", () => {
  const archives = (fields) =>
    parse(`network: kusama\nchains: [{ id: "kusama:1000", ${fields} }]`).flatMap(
      ({ portal, gateway }) => portal ?? gateway ?? [],
    )
  const relay = 'https://portal.sqd.dev/datasets/kusama'
  expect(archives('from: 1')).toEqual([relay, 'https://portal.sqd.dev/datasets/asset-hub-kusama'])
  expect(archives('portal: false')).toEqual([relay])
  expect(archives('gateway: false')).toEqual([relay])
  expect(archives('gateway: "https://own.example/"')).toEqual([relay, 'https://own.example/'])
})

describe('a URL with variables', () => {
  afterEach(() => vi.unstubAllEnvs())
  const chainWith = (lines) => parse(`chains:\n  - id: polkadot:0\n${lines.map((line) => `    ${line}\n`).join('')}`)[0]

  test('takes them as the whole or as a part, and several URLs from one', () => {
    vi.stubEnv('NODES', 'wss://a.example/, wss://b.example/')
    vi.stubEnv('KEY', ' $&secret\n')
    const lines = ['rpc: ${NODES}', 'portal: https://p.example/${KEY}', 'gateway: https://g.example/?key=${KEY}']
    expect(chainWith(lines)).toMatchObject({
      rpc: ['wss://a.example/', 'wss://b.example/'],
      portal: 'https://p.example/$&secret',
      gateway: 'https://g.example/?key=$&secret',
    })
  })

  test('names the variable that is unset or wrong, and never its value', () => {
    vi.stubEnv('WRONG', 'secret')
    expect(() => chainWith(['rpc: wss://a.example/${UNSET}'])).toThrow(
      /^chains\[0\]\.rpc\[0\] needs the variable UNSET/,
    )
    expect(() => chainWith(['rpc: ws://a', 'portal: ${WRONG}'])).toThrow(
      /portal must be .* false; check the variable WRONG\.$/,
    )
  })

  test('needs none for a chain that is turned off', () => {
    expect(parse('network: kusama\nchains: [{ id: 1000, enabled: false, rpc: "${UNSET}" }]')).toHaveLength(9)
  })
})

test('from may be a date or an age, and a bare number is never a year', () => {
  const startOf = (from) => parseConfig(Buffer.from(CLEAN.replace('from: 5', `from: ${from}`).replace('to: 9', '')))[0]
  expect(startOf('2025-11-04')).toMatchObject({ from: undefined, since: Date.UTC(2025, 10, 4) })
  expect(startOf('2025')).toMatchObject({ from: 2025, since: undefined })
  expect(Math.round((Date.now() - startOf('30d').since) / 86_400_000)).toBe(30)
  expect(() => startOf('04.11.2025')).toThrow(/^chains\[0\]\.from must be .* could have its day or its month first/)
})

describe('Ethereum', () => {
  afterEach(() => vi.unstubAllEnvs())
  const ethereumIn = (text) => parse(text).find((chain) => chain.id === 'ethereum:1')

  test("joins Polkadot's preset only when ETHEREUM_RPC is set", () => {
    vi.stubEnv('ETHEREUM_RPC', '')
    expect(ethereumIn('network: polkadot')).toBeUndefined()
    vi.stubEnv('ETHEREUM_RPC', 'https://a.example/key, wss://b.example/')
    expect(ethereumIn('network: polkadot').rpc).toEqual(['https://a.example/key', 'wss://b.example/'])
    expect(ethereumIn('network: kusama')).toBeUndefined()
  })

  test('a wrong ETHEREUM_RPC is an error that does not repeat it', () => {
    vi.stubEnv('ETHEREUM_RPC', 'a.example/secret')
    expect(() => parse('network: polkadot')).toThrow(/^ETHEREUM_RPC must be a ws(?!.*secret)/)
  })

  test.each([
    ['{ id: "ethereum:1" }', 'or set ETHEREUM_RPC'],
    ['{ id: "ethereum:8453", rpc: "https://a.example" }', 'must be ethereum:1 for Ethereum'],
    ['{ id: "ethereum:1", rpc: "https://a.example", gateway: "https://b.example" }', 'gateway is for Substrate'],
  ])('refuses %s', (entry, cause) => {
    vi.stubEnv('ETHEREUM_RPC', '')
    expect(() => parse(`chains: [${entry}]`)).toThrow(cause)
  })
})
