// Everyday traffic: mostly transfers that arrive, among a few regular accounts.
import { isEthereum } from '../xcm/chain'
import {
  ASSET_HUB,
  DOT,
  ETH,
  ETHEREUM,
  type Fate,
  KSM,
  KUSAMA_ASSET_HUB,
  PARACHAIN,
  RELAY,
  SAMPLE_TOKEN,
  type Script,
  USDC,
  USDT,
} from './chain/transfers'
import type { SampleNetwork } from './network'
import { Random } from './random'
import { scenariosOf } from './scenarios'

/** A parachain that the sample doesn't run, so that some transfers can't be followed. */
const ELSEWHERE = 'polkadot:2034'

type Route = Partial<Script> & Pick<Script, 'from' | 'to' | 'asset'>

const ROUTES: Route[] = [
  { from: RELAY, to: ASSET_HUB, asset: DOT },
  { from: ASSET_HUB, to: RELAY, asset: DOT },
  { from: RELAY, to: PARACHAIN, asset: DOT },
  { from: PARACHAIN, to: RELAY, asset: DOT },
  { from: ASSET_HUB, to: PARACHAIN, asset: USDT },
  { from: ASSET_HUB, to: PARACHAIN, asset: USDC },
  { from: PARACHAIN, to: ASSET_HUB, asset: USDT },
  { from: PARACHAIN, to: ASSET_HUB, asset: DOT },
  { from: ASSET_HUB, to: ELSEWHERE, asset: USDT },
  { from: PARACHAIN, via: [ASSET_HUB], to: RELAY, asset: DOT },
  { from: PARACHAIN, via: [RELAY], to: ASSET_HUB, asset: DOT, onwardTopic: 'changed' },
  { from: RELAY, via: [ASSET_HUB], to: PARACHAIN, asset: DOT, onwardTopic: 'none' },
  { from: RELAY, to: PARACHAIN, asset: DOT, swap: { asset: USDT, amount: 0n } },
  { from: PARACHAIN, to: RELAY, asset: DOT, remote: { kind: 'bond', value: 10n ** 12n } },
]

const BRIDGED_ROUTES: Route[] = [
  { from: ASSET_HUB, to: KUSAMA_ASSET_HUB, asset: DOT },
  { from: KUSAMA_ASSET_HUB, to: PARACHAIN, asset: KSM },
  { from: ETHEREUM, to: PARACHAIN, asset: ETH },
  { from: ASSET_HUB, to: ETHEREUM, asset: ETH, snowbridge: 2 },
]

const ETHEREUM_ROUTES: Route[] = [
  { from: ETHEREUM, to: ASSET_HUB, asset: SAMPLE_TOKEN, snowbridge: 2 },
  { from: ETHEREUM, to: PARACHAIN, asset: ETH, snowbridge: 2 },
  { from: ETHEREUM, to: ASSET_HUB, asset: DOT },
  { from: PARACHAIN, to: ETHEREUM, asset: SAMPLE_TOKEN },
  { from: ASSET_HUB, to: ETHEREUM, asset: DOT, snowbridge: 2 },
]

/** A hundredth of each asset's unit, but less of ether. */
const STEPS: Record<string, bigint> = {
  [DOT]: 10n ** 8n,
  [KSM]: 10n ** 10n,
  [ETH]: 10n ** 14n,
  [USDT]: 10n ** 4n,
  [USDC]: 10n ** 4n,
  [SAMPLE_TOKEN]: 10n ** 6n,
}

const MISHAPS: Fate[] = ['rejected', 'trapped', 'refused', 'overweight', 'lost']
const ONE_MISHAP_IN = 6
const ONE_PROGRAM_IN = 5

const regulars = new Random('accounts')
export const ACCOUNTS = Array.from({ length: 12 }, () => regulars.hash())

/** Makes blocks with `perBlock` transfers in each, on average. */
export function runTraffic(network: SampleNetwork, blocks: number, perBlock = 0.6): void {
  const { random } = network
  for (let made = 0; made < blocks; made++) {
    const count = Math.floor(perBlock + random.below(100) / 100)
    for (let sent = 0; sent < count; sent++) network.send(drawScript(network))
    const open = network.transfers.slice(-20).filter(({ trap, claimer }) => claimer && trap?.claimed === false)
    if (open.length > 0 && random.below(10) === 0) network.claim(random.pick(open))
    if (random.below(20) === 0) changeProxies(network)
    network.advance()
  }
}

function drawScript(network: SampleNetwork): Route {
  const { random } = network
  const route = random.pick([
    ...ROUTES,
    ...(network.runs(KUSAMA_ASSET_HUB) ? BRIDGED_ROUTES : []),
    ...(network.runs(ETHEREUM) ? ETHEREUM_ROUTES : []),
  ])
  const units = BigInt(10 + random.below(50_000))
  const sender = random.pick(ACCOUNTS)
  const payee = random.pick(ACCOUNTS)
  if (random.below(ONE_PROGRAM_IN) === 0) return drawProgram(random, sender)
  const isSafe = isEthereum(route.from) || isEthereum(route.to) || random.below(ONE_MISHAP_IN) > 0
  const fate = isSafe ? 'delivered' : random.pick(MISHAPS)
  return {
    ...route,
    sender,
    fate,
    ...(!isEthereum(route.from) && random.below(4) === 0 && drawAuthority(network, route.from, sender)),
    beneficiary: isEthereum(route.to) ? payee.slice(0, 42) : payee,
    amount: units * (STEPS[route.asset] ?? 1n),
    swap: route.swap && { asset: route.swap.asset, amount: units * 4n * (STEPS[route.swap.asset] ?? 1n) },
    claimer: fate === 'trapped' && !route.remote ? payee : undefined,
  }
}

function drawProgram(random: Random, sender: string): Route {
  const payee = random.pick(ACCOUNTS.filter((account) => account !== sender))
  const other = random.pick(ACCOUNTS.filter((account) => account !== sender && account !== payee))
  const units = BigInt(100 + random.below(50_000))
  return { sender, beneficiary: payee, ...random.pick(Object.values(scenariosOf({ sender, payee, other, units }))) }
}

function changeProxies(network: SampleNetwork): void {
  const { random } = network
  const chain = random.pick([RELAY, ASSET_HUB])
  const delegator = random.pick(ACCOUNTS)
  const delegate = random.pick(ACCOUNTS)
  if (random.below(4) === 0) network.removeProxies(chain, delegator)
  else if (random.below(3) > 0) {
    network.addProxy(chain, { delegator, delegate, proxyType: random.pick(['Any', 'NonTransfer']) })
  } else network.send({ from: PARACHAIN, to: RELAY, sender: delegator, remote: { kind: 'addProxy', delegate } })
}

/** Sends through a proxy if the account has one, and otherwise through a multisig or a batch. */
function drawAuthority({ random, chains }: SampleNetwork, chain: string, real: string): Partial<Script> {
  const [proxy] = chains.find(({ id }) => id === chain)?.proxies.get(real) ?? []
  if (proxy) return { signer: proxy.delegate, wrappers: [{ kind: 'proxy', real }] }
  const others = ACCOUNTS.filter((account) => account !== real).slice(0, 2)
  return {
    wrappers:
      random.below(2) === 0 ? [{ kind: 'multisig', others, threshold: 2 }, { kind: 'batch' }] : [{ kind: 'batch' }],
  }
}
