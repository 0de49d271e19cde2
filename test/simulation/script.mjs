// What a seed makes the network do: its true history, and the forks that branch off it.
import {
  ACCOUNTS,
  ASSET_HUB,
  DOT,
  ETH,
  ETHEREUM,
  PARACHAIN,
  RELAY,
  runTraffic,
  SAMPLE_TOKEN,
  SampleNetwork,
  USDT,
} from '../../lib/sample/index.js'
import { Random } from '../../lib/sample/random.js'

export const BUSY_BLOCKS = 36

/** Long enough for a lost message to be overdue, whatever its hops. */
const QUIET_BLOCKS = 115

/** A third of the seeds have no mint and no drain, so that their traffic is only honest. */
export const isHonest = (seed) => seed % 3 === 0

function tamper(network) {
  const { random } = network
  const amount = BigInt(1 + random.below(10 ** 9))
  const [asset, reserve] = random.pick([
    [DOT, RELAY],
    [DOT, ASSET_HUB],
    [USDT, ASSET_HUB],
  ])
  if (random.below(2) === 0) network.mint(PARACHAIN, asset, amount)
  else network.drain(reserve, PARACHAIN, asset, amount)
}

function busyBlock(network, parked) {
  const { random } = network
  if (random.below(4) === 0) {
    // Identical messages, which may end differently, and a stranger's copy of their topic.
    const identical = {
      from: PARACHAIN,
      to: random.pick([ASSET_HUB, RELAY]),
      beneficiary: ACCOUNTS[0],
      topic: ACCOUNTS[1],
    }
    for (let sent = 1 + random.below(3); sent > 0; sent--) {
      network.send({ ...identical, fate: random.pick(['delivered', 'delivered', 'trapped']) })
    }
    network.send({ ...identical, beneficiary: random.hash() })
  }
  if (random.below(12) === 0) {
    parked.push(network.send({ from: ASSET_HUB, to: PARACHAIN, asset: USDT, fate: 'overweight' }))
  }
  if (parked[0]?.sentBlock < network.height - 5) network.release(parked.shift())
  runTraffic(network, 1, 1.5)
}

/** An even seed's network has Ethereum too. */
export const networkOf = (seed) => new SampleNetwork({ seed, ethereum: seed % 2 === 0 })

function historyUpTo(seed, height) {
  const network = networkOf(seed)
  const parked = []
  while (network.height < height) {
    if (!isHonest(seed) && network.random.below(8) === 0) tamper(network)
    busyBlock(network, parked)
  }
  return network
}

export function trueHistoryOf(seed) {
  const network = historyUpTo(seed, BUSY_BLOCKS)
  // A token's label stays after the fork that moved the token is gone. So the true history must move the token too.
  if (network.ethereum) network.send({ from: ETHEREUM, to: ASSET_HUB, asset: SAMPLE_TOKEN })
  // The audit of a chain may begin late, so the quiet blocks have mints and drains too.
  for (let left = QUIET_BLOCKS; left > 0; left--) {
    if (!isHonest(seed) && network.random.below(25) === 0) tamper(network)
    network.advance()
  }
  return network
}

/** Each fork shares the true blocks up to its base, and then has transfers, a proxy, a label and a mint or a drain of its own. */
export function forksOf(seed) {
  const random = new Random(`forks ${seed}`)
  return [0, 1, 2].map((third) => {
    const base = 3 + third * 11 + random.below(6)
    const network = historyUpTo(seed, base)
    network.label(ASSET_HUB, USDT, { name: 'Forked', symbol: 'FORK', decimals: 1 })
    for (const chain of [RELAY, ASSET_HUB]) {
      network.addProxy(chain, { delegator: random.pick(ACCOUNTS), delegate: random.hash() })
    }
    network.send({ from: PARACHAIN, to: RELAY })
    tamper(network)
    if (network.ethereum) network.send({ from: ETHEREUM, to: PARACHAIN, asset: ETH })
    runTraffic(network, 1 + random.below(4), 3)
    return { base, network }
  })
}
