// Everyday traffic: mostly transfers that arrive, among a few regular accounts.
import type { SampleNetwork } from './network'
import { Random } from './random'
import { ASSET_HUB, DOT, type Fate, PARACHAIN, RELAY, USDC, USDT } from './transfers'

/** A parachain that the sample doesn't run, so that some transfers can't be followed. */
const ELSEWHERE = 'polkadot:2034'

const ROUTES = [
  { from: RELAY, to: ASSET_HUB, asset: DOT },
  { from: ASSET_HUB, to: RELAY, asset: DOT },
  { from: RELAY, to: PARACHAIN, asset: DOT },
  { from: PARACHAIN, to: RELAY, asset: DOT },
  { from: ASSET_HUB, to: PARACHAIN, asset: USDT },
  { from: ASSET_HUB, to: PARACHAIN, asset: USDC },
  { from: PARACHAIN, to: ASSET_HUB, asset: USDT },
  { from: PARACHAIN, to: ASSET_HUB, asset: DOT },
  { from: ASSET_HUB, to: ELSEWHERE, asset: USDT },
]

const MISHAPS: Fate[] = ['rejected', 'trapped', 'refused', 'overweight', 'lost']
const ONE_MISHAP_IN = 6

const regulars = new Random('accounts')
const ACCOUNTS = Array.from({ length: 12 }, () => regulars.hash())

/** Makes blocks with `perBlock` transfers in each, on average. */
export function runTraffic(network: SampleNetwork, blocks: number, perBlock = 0.6): void {
  const { random } = network
  for (let made = 0; made < blocks; made++) {
    const count = Math.floor(perBlock + random.below(100) / 100)
    for (let sent = 0; sent < count; sent++) {
      const route = random.pick(ROUTES)
      network.send({
        ...route,
        amount: BigInt(10 + random.below(50_000)) * (route.asset === DOT ? 10n ** 8n : 10n ** 4n),
        sender: random.pick(ACCOUNTS),
        beneficiary: random.pick(ACCOUNTS),
        fate: random.below(ONE_MISHAP_IN) === 0 ? random.pick(MISHAPS) : 'delivered',
      })
    }
    network.advance()
  }
}
