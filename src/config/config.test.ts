import { describe, expect, test, vi } from 'vitest'
import { parseConfig, presetOf } from '.'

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
  ['in UTF-16 with no mark', Buffer.from(CLEAN, 'utf16le')],
  ['with quoted numbers', CLEAN.replace('5', '"5"').replace('9', "'9'")],
  ['with an upper-case id', CLEAN.replace('polkadot', 'POLKADOT')],
])('a config reads the same %s', (_, saved) => {
  expect(parse(saved)).toEqual(CHAINS)
})

test.each([
  ['', /^the config must be a mapping/],
  [`${CLEAN}    gateway: wss://gateway.example`, /^chains\[0\]\.gateway must be an http/],
  [`${CLEAN}finalizedOnly: maybe`, /^finalizedOnly must be true or false/],
  ['chains: []', /^chains names no chain/],
  [CLEAN.replace('polkadot:1000', 'assethub'), /^chains\[0\]\.id must be network:paraId/],
  [CLEAN.replace('wss://', ''), /^chains\[0\]\.rpc\[0\] must be a ws:\/\//],
  [CLEAN.replace(/ +rpc.*\n/, ''), /^chains\[0\]\.rpc is missing/],
  [CLEAN.replace('5', '5.5'), /^chains\[0\]\.from must be a block number/],
  [CLEAN.replace('9', '4'), /^chains\[0\]\.to \(4\) is below from \(5\)/],
  [CLEAN.replace('from', 'form'), /^chains\[0\] has no field "form"; its fields are id, rpc/],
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
      - { id: 'kusama:2000', rpc: 'ws://127.0.0.1:9945/' }`)

  test('changes, drops and adds chains', () => {
    expect(chains).toEqual([
      { ...presetOf('kusama')[0], from: 7 },
      { id: 'kusama:1000', rpc: ['ws://127.0.0.1:9944/'] },
      { id: 'kusama:2000', rpc: ['ws://127.0.0.1:9945/'] },
    ])
  })
})

test("a preset's gateways are used only with a key, and a chain can drop its own", () => {
  const gateways = () =>
    parse('network: kusama\nchains: [{ id: "kusama:1000", gateway: false }]').map(({ gateway }) => gateway)
  vi.stubEnv('SQD_API_KEY', '')
  expect(gateways()).toEqual([undefined, undefined, undefined])
  vi.stubEnv('SQD_API_KEY', 'key')
  expect(gateways()).toEqual([
    expect.stringMatching(/network\/kusama$/),
    undefined,
    expect.stringMatching(/bridge-hub-kusama$/),
  ])
  vi.unstubAllEnvs()
})
