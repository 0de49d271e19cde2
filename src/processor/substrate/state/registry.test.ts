// Tests the registries that the sample network's runtimes lack. A stand-in for a node serves their storage.
import { describe, expect, test, vi } from 'vitest'
import { locationOf } from '../../../sample/chain/xcm'
import { variant } from '../../../sample/runtime/encoding'
import { locateCurrencies, readChanges, readRegistry } from './registry'

vi.mock('./storage', () => ({
  readKeys: async ({ state }, name) => state[name].map(([key]) => key),
  readEntries: async ({ state }, name, keys) =>
    keys.map((key) => state[name].find(([stored]) => JSON.stringify(stored) === JSON.stringify(key))?.[1]),
}))

const CHAIN = 'polkadot:2004'
const USDT = 'polkadot:1000/pallet:50/index:1984'
const hex = (text) => `0x${Buffer.from(text).toString('hex')}`
const location = locationOf(USDT, CHAIN)
const label = { name: hex('Tether'), symbol: hex('USDT'), decimals: 6 }
const XC20 = `0xffffffff${'c'.padStart(32, '0')}`

const word = (number) => number.toString(16).padStart(64, '0')
const abiString = (text) => `0x${word(32)}${word(text.length)}${hex(text).slice(2).padEnd(64, '0')}`
const CONTRACT = { '0x06fdde03': abiString('Tether'), '0x95d89b41': abiString('USDT'), '0x313ce567': `0x${word(6)}` }

function blockWith(state) {
  const rpc = { call: async (_method, [{ to, data }]) => (to === XC20 ? CONTRACT[data] : '0x') }
  return { chain: CHAIN, height: 1, state, rpc, runtime: { hasStorageItem: (name) => name in state } }
}

const foreign = variant('ForeignAsset', 12)
const token2 = variant('Token2', 12)
const assets = { 'Assets.Metadata': [['12', label]] }

describe.each([
  [
    'Astar',
    'Assets',
    '12',
    '12',
    'XcAssetConfig.AssetRemoved',
    { 'XcAssetConfig.AssetIdToLocation': [['12', variant('V4', location)]], ...assets },
  ],
  [
    'old Moonbeam',
    'Assets',
    '12',
    '12',
    'AssetManager.ForeignAssetRemoved',
    { 'AssetManager.AssetIdType': [['12', variant('Xcm', location)]], ...assets },
  ],
  [
    'Moonbeam',
    'Assets',
    '12',
    '12',
    'EvmForeignAssets.ForeignAssetCreated',
    { 'EvmForeignAssets.AssetsById': [['12', location]] },
  ],
  [
    'Hydration',
    'Tokens',
    12,
    '12',
    'AssetRegistry.LocationSet',
    { 'AssetRegistry.AssetLocations': [[12, location]], 'AssetRegistry.Assets': [[12, label]] },
  ],
  [
    ...['old Hydration', 'Tokens', 12, '12', 'AssetRegistry.MetadataSet'],
    {
      'AssetRegistry.AssetLocations': [[12, location]],
      'AssetRegistry.Assets': [[12, { name: label.name }]],
      'AssetRegistry.AssetMetadataMap': [[12, { ...label, name: undefined }]],
    },
  ],
  [
    ...['Acala', 'Tokens', foreign, 'ForeignAsset(12)', 'AssetRegistry.ForeignAssetUpdated'],
    {
      'AssetRegistry.ForeignAssetLocations': [[12, location]],
      'AssetRegistry.AssetMetadatas': [[variant('ForeignAssetId', 12), label]],
    },
  ],
  [
    ...['Bifrost', 'Tokens', token2, 'Token2(12)', 'AssetRegistry.CurrencyIdUpdated'],
    {
      'AssetRegistry.CurrencyIdToLocations': [[token2, location]],
      'AssetRegistry.CurrencyMetadatas': [[token2, label]],
    },
  ],
  [
    'ORML',
    'Tokens',
    foreign,
    'ForeignAsset(12)',
    'AssetRegistry.UpdatedAsset',
    { 'AssetRegistry.Metadata': [[12, { ...label, location: variant('V3', location) }]] },
  ],
])("%s's registry", (_, pallet, currencyId, localId, name, state) => {
  const entry = {
    pallet,
    localId,
    asset: USDT,
    name: 'Tether',
    symbol: 'USDT',
    decimals: 6,
    xc20Address: pallet === 'Assets' ? XC20 : null,
  }

  test('is read in full, and locates a credit', async () => {
    expect(await readRegistry(blockWith(state))).toEqual([entry])
    const assetOf = await locateCurrencies(blockWith(state), [{ name: `${pallet}.Deposited`, args: { currencyId } }])
    expect([assetOf(pallet, currencyId), assetOf(pallet, 13)]).toEqual([USDT, null])
  })

  test('is read again where an event shows a change or a removal', async () => {
    const events = [{ name, args: { assetId: Object.values(state)[0][0][0] } }]
    expect(await readChanges(blockWith(state), events)).toEqual([entry])
    const emptied = Object.fromEntries(Object.keys(state).map((item) => [item, []]))
    expect(await readChanges(blockWith(emptied), events)).toMatchObject([{ localId, asset: null }])
  })
})
