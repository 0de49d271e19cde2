// Reads what Snowbridge's agent holds on Ethereum, which backs Ether and the ERC-20s on Polkadot's Asset Hub.
import type { AssetList } from '../../assets'
import type { Queryable } from '../../db/connection'
import { selectColumn } from '../../db/rows'
import type { Observation } from '../../observations'
import { decodeAbiParameters, encodeAbiParameters } from '../../support/abi'
import { attempt } from '../../support/errors'
import type { AssetId, Funds } from '../../xcm/assets'
import { type Gauge, keyOfGauge, partsOfBacking, sovereignGaugesOf } from '../../xcm/backings'
import type { ChainId } from '../../xcm/chain'
import { CALLS, MULTICALL, RESULTS, SELECTORS } from '../../xcm/multicall'
import { AGENT, ASSET_HUB, ETHER, fundsFromEthereum, tokenOfAsset } from '../../xcm/snowbridge'
import { type EthereumNodes, quantityOf } from '../ethereum/nodes'
import { type Figure, NoStateError, type Snapshot, type StateReader } from './state'

type Bytes = `0x${string}`

const TRIES = 10
const WORD_LENGTH = 66

const ISSUED = "SELECT backing FROM audit.gauge WHERE role = 'supply' AND starts_with(backing, $1)"

/** Returns what an observation says that the agent gained. A payout has a negative amount. */
function gainsOf(observation: Observation): Funds[] {
  if (observation.kind === 'sent') {
    const { sent = [], fee = [] } = fundsFromEthereum(observation.program ?? []) ?? {}
    return [
      ...sent,
      ...fee,
      ...observation.charges.filter(({ kind, isUpperBound }) => kind === 'DELIVERY' && !isUpperBound),
    ]
  }
  if (observation.kind !== 'executed') return []
  const { commands, failed = [] } = observation.dispatch ?? {}
  const ran = (commands ?? []).filter(
    (_, at) => !failed.includes(at) && (observation.outcome !== 'failed' || failed.length > 0),
  )
  return ran.flatMap((command) => (command ? { asset: command.asset, amount: `-${command.amount}` } : []))
}

export class EthereumState implements StateReader {
  private readonly assets: Set<AssetId>
  private gauges: Gauge[] = []

  /**
   * The tokens are those of the published list, those that were read before, those that Asset Hub has issued, and those
   * that messages name.
   */
  constructor(
    private readonly db: Queryable,
    private readonly nodes: EthereumNodes,
    list: AssetList,
    known: Gauge[],
  ) {
    this.assets = new Set([
      ETHER,
      ...list.assets.filter(tokenOfAsset),
      ...known.map(({ backing }) => partsOfBacking(backing).asset),
    ])
  }

  /** A call names an Ethereum block by its height, so no hash is needed. */
  prepare(): Promise<void> {
    return Promise.resolve()
  }

  async discover(holders: ChainId[], observations: Observation[]): Promise<boolean> {
    const issued = (await selectColumn(this.db, ISSUED, [`${ASSET_HUB}-${ETHER}/`])).map(partsOfBacking)
    for (const { asset } of [...issued, ...observations.flatMap(gainsOf)]) {
      if (tokenOfAsset(asset)) this.assets.add(asset)
    }
    const before = this.gauges.length
    this.gauges = [...this.assets].flatMap((asset) => sovereignGaugesOf(this.nodes.chain.id, asset, holders))
    return this.gauges.length !== before
  }

  async read(height: number): Promise<Snapshot> {
    const { gauges, nodes } = this
    const ofAgent = AGENT.slice(2).padStart(64, '0')
    const balances = gauges.map(({ backing }) => {
      const token = tokenOfAsset(partsOfBacking(backing).asset)
      return token ? [token, SELECTORS.balanceOf + ofAgent] : [MULTICALL, SELECTORS.getEthBalance + ofAgent]
    })
    const calls = [[MULTICALL, SELECTORS.getCurrentBlockTimestamp], ...balances]
    const encoded = encodeAbiParameters(CALLS, [calls.map(([to, data]) => [to as Bytes, true, data as Bytes] as const)])
    const call = { to: MULTICALL, data: SELECTORS.aggregate3 + encoded.slice(2) }
    const answer = await nodes.call('eth_call', [call, quantityOf(height)], { ...nodes.routeTo(height), tries: TRIES })
    const [results = []] = attempt(() => decodeAbiParameters(RESULTS, answer as Bytes)) ?? []
    const [seconds, ...amounts] = results.map(([isDone, data]) =>
      isDone && data.length === WORD_LENGTH ? BigInt(data) : null,
    )
    if (!seconds || amounts.length !== gauges.length) throw new NoStateError('its node gives no answer of Multicall3')
    const figures = gauges.map((gauge, at): Figure => {
      const amount = amounts[at] ?? null
      return { ...gauge, amount, problem: amount === null ? "the token's contract does not tell a balance" : undefined }
    })
    return {
      height,
      time: Number(seconds) * 1000,
      figures: new Map(figures.map((figure) => [keyOfGauge(figure), figure])),
    }
  }

  changeShownBy(observations: Observation[], { backing }: Gauge): bigint {
    const own = observations.flatMap(gainsOf).filter(({ asset }) => asset === partsOfBacking(backing).asset)
    return own.reduce((total, { amount }) => total + BigInt(amount), 0n)
  }
}
