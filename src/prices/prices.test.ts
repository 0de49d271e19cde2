import { expect, test } from 'vitest'
import { loadAssetList } from '../assets'
import { WELL_KNOWN_ASSETS } from '../assets/well-known'
import { priceIdsOf } from './ids'
import { hourly } from './sources/points'

test('each location in the table is the asset that the published list has there', async () => {
  const list = loadAssetList()
  const symbols = Object.keys(WELL_KNOWN_ASSETS).map((asset) => list.labelOf(asset)?.symbol.toUpperCase())
  expect(symbols.join(' ')).toBe('DOT USDC USDT ACA GLMR ASTR BNC VDOT INTR HDX KSM USDT ETH WBTC USDC WETH USDT')
})

test('a config adds to the table, changes it, and takes from it', () => {
  const ids = priceIdsOf({
    sources: [],
    ids: { 'polkadot:3369': 'mythos', 'kusama:0': 'other', 'polkadot:2006': false },
  })
  expect(['polkadot:0', 'polkadot:3369', 'kusama:0', 'polkadot:2006'].map((asset) => ids.get(asset))).toEqual([
    'polkadot',
    'mythos',
    'other',
    undefined,
  ])
})

test('an hour takes the nearest point, and none that is far from it or zero', () => {
  const at = (minutes, usd) => ({ time: minutes * 60_000, usd })
  const points = [at(70, 1), at(55, 2), at(-10, 3), at(180, 0), at(300, 4)]
  expect(hourly(points, { from: 0, to: 240 * 60_000 })).toEqual([at(60, 2), at(0, 3)])
})
