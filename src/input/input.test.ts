import { describe, expect, test } from 'vitest'
import { findAsset } from './catalogue'
import { readChain } from './chains'
import { subjectOf } from './links'
import { referenceIn } from './references'
import { readPeriod } from './times'

const HASH = `0x${'ab'.repeat(32)}`

describe('a period', () => {
  test.each([
    ['2026', '2026-01-01T00:00Z', '2027-01-01T00:00Z'],
    ['2026-12', '2026-12-01T00:00Z', '2027-01-01T00:00Z'],
    ['2026/01/31', '2026-01-31T00:00Z', '2026-02-01T00:00Z'],
    ['"2024.2.29"', '2024-02-29T00:00Z', '2024-03-01T00:00Z'],
    ['2026-01-31 9:05', '2026-01-31T09:05Z'],
    ['2026-01-31 12:00:01 UTC', '2026-01-31T12:00:01Z'],
    ['2026-01-31T12:00:00.123456Z', '2026-01-31T12:00:00.123Z'],
    ['2026-01-31T00:30+01:00', '2026-01-30T23:30Z'],
    ['2026-01-31T00:30:00-0530', '2026-01-31T06:00Z'],
    ['0001-01-01T00:00:00Z', '0001-01-01T00:00Z'],
  ])('%s', (text, start, end = start) => {
    expect(readPeriod(text, 'from')).toEqual({ start: new Date(start), end: new Date(end) })
  })

  test.each([
    '2026-02-29',
    '2026-13',
    '2026-01/31',
    '2026-01 12:00',
    '2026-01-31 25:00',
    '2026-01-31T12:60',
    '',
    'now',
  ])('is not %j', (text) => expect(() => readPeriod(text, 'from')).toThrow(/^from .* is not a date or a time\. Give/))

  test('is not guessed where the day and the month could be either way round', () => {
    expect(() => readPeriod('01/02/2026', 'from')).toThrow('could have its day or its month first')
  })
})

describe('a chain', () => {
  const among = (networks, text) =>
    readChain(text, { networks, chains: [{ id: 'polkadot:3369', name: 'Mythos' }] }, 'chain')

  test.each([
    [' Polkadot : 00 ', 'polkadot:0'],
    ['AssetHub', 'polkadot:1000'],
    ['statemint', 'polkadot:1000'],
    ['1000', 'polkadot:1000'],
    ['parachain 5000', 'polkadot:5000'],
    ['relay', 'polkadot:0'],
    ['asset-hub-kusama', 'kusama:1000'],
    ['Kusama 1000', 'kusama:1000'],
    ['Karura', 'kusama:2000'],
    ['mythos', 'polkadot:3369'],
    ['Ethereum', 'ethereum:1'],
  ])('%s is %s where Polkadot is indexed', (text, id) => expect(among(['polkadot'], text)).toBe(id))

  test('is never picked from several', () => {
    expect(() => among(['polkadot', 'kusama'], 'Bifrost')).toThrow('more than one chain: polkadot:2030, kusama:2001.')
    expect(among(['kusama'], 'Bifrost')).toBe('kusama:2001')
  })

  test.each(['hub', 'hydr', '%', ''])('is not guessed from %j', (text) => {
    expect(() => among(['polkadot'], text)).toThrow('names no chain')
  })
})

test('the only asset with a symbol is not taken for a listed one that has not been seen', async () => {
  const [real, fake] = [1984, 667].map((index) => `polkadot:1000/pallet:50/index:${index}`)
  const having = (id) => ({ assetsCalled: async () => [id], listedAs: async () => [real] })
  expect(await findAsset('USDT', having(real), 'asset')).toBe(real)
  await expect(findAsset('USDT', having(fake), 'asset')).rejects.toThrow(`${real}, ${fake}`)
})

test.each([
  [`“${HASH}”,`, HASH],
  [`\u200e<https://etherscan.io/tx/${HASH}#eventlog>`, HASH],
  ['bifrost.subscan.io/extrinsic/12-3?event=12-40', 'polkadot:2030 12-3'],
  ['https://hydradx.subscan.io/block/12', 'hydradx 12'],
  ['https://polkadot.subscan.io/event/12-40', 'polkadot:0 12'],
  ['https://kusama.statescan.io/#/extrinsics/12-3', 'kusama:0 12-3'],
  [`https://polkadot.js.org/apps/?rpc=wss%3A%2F%2Fnode#/explorer/query/${HASH}`, HASH],
  ['localhost:4350/transfer/polkadot%3A0-0000000012-000003', 'polkadot:0-0000000012-000003'],
  ['/search?q=Hydration+12', 'Hydration 12'],
  ['polkadot:1000/pallet:50/index:1984', 'polkadot:1000/pallet:50/index:1984'],
  ['USDC.e', 'USDC.e'],
])('%s is about %s', (text, subject) => expect(subjectOf(text, 'text')).toBe(subject))

test.each([
  ['26,878,097-3', { kind: 'extrinsic', chain: undefined, height: 26878097, index: 3 }],
  ['Asset Hub #12-0', { kind: 'extrinsic', chain: 'asset hub', height: 12, index: 0 }],
  ['Hydration block 8339191', { kind: 'block', chain: 'hydration', height: 8339191 }],
  ['block 12', { kind: 'block', chain: undefined, height: 12 }],
  ['polkadot:1000-12', { kind: 'block', chain: 'polkadot:1000', height: 12 }],
  ['Polkadot:0-0000000012-000003', { kind: 'id', key: 'polkadot:0-0000000012-000003' }],
])('%s is a reference', (text, reference) => expect(referenceIn(text)).toMatchObject(reference))
