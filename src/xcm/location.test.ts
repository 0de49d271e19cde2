import { expect, test } from 'vitest'
import { idOf, readUniversalLocation, reanchor, resolve, universalLocationOf } from './location'

const at = (parents, ...value) => ({ parents, interior: { __kind: value.length ? `X${value.length}` : 'Here', value } })
const junction = (__kind, value) => ({ __kind, value })
const usdt = [junction('PalletInstance', 50), junction('GeneralIndex', '1984')]
const idAt = (location, chain) => {
  const universal = readUniversalLocation(location, chain)
  return universal && idOf(universal)
}

test.each([
  ['its issuer', 'polkadot:1000', at(0, ...usdt)],
  ['the relay', 'polkadot:0', at(0, junction('Parachain', 1000), ...usdt)],
  ['a sibling', 'polkadot:2034', { __kind: 'V4', value: at(1, junction('Parachain', 1000), ...usdt) }],
  [
    'a sibling, in version 0',
    'polkadot:2034',
    junction('X4', [junction('Parent'), junction('Parachain', 1000), ...usdt]),
  ],
  [
    'another network',
    'kusama:1000',
    at(2, junction('GlobalConsensus', junction('Polkadot')), junction('Parachain', 1000), ...usdt),
  ],
])('an asset has one id when %s names it', (_, chain, location) => {
  expect(idAt(location, chain)).toBe('polkadot:1000/pallet:50/index:1984')
})

test('a key reads the same padded and unpadded', () => {
  const padded = { __kind: 'GeneralKey', length: 2, data: '0x0001'.padEnd(66, '0') }
  for (const key of [padded, junction('GeneralKey', '0x0001')]) {
    expect(idAt(at(0, key), 'polkadot:2030')).toBe('polkadot:2030/key:0x0001')
  }
})

test('a key of any length gives an id that fits an index', () => {
  expect(idAt(at(0, junction('GeneralKey', `0x${'ab'.repeat(5000)}`)), 'polkadot:2030')).toHaveLength(84)
})

test('a location above the top names nothing', () => {
  expect(idAt(at(3), 'polkadot:1000')).toBeUndefined()
})

test('re-anchoring and resolving undo each other', () => {
  const ids = ['polkadot:0', 'kusama:0', 'polkadot:2004/pallet:10', 'ethereum:1', 'ethereum:1/account:0xab']
  for (const chain of ['polkadot:0', 'polkadot:2004', 'kusama:1000']) {
    expect(ids.map((id) => idOf(resolve(reanchor(universalLocationOf(id), chain), chain)))).toEqual(ids)
  }
})
