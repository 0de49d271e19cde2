// Works out how each message of a transfer should change supplies and reserves. A leg is one asset on its way between
// the two chains that account for it. Bridge hubs only pass a message on, so a leg across a bridge spans several hops.
import type { Executed, Sent } from '../../observations'
import { groupBy } from '../../support/collections'
import { type AssetId, type Funds, totalsOf } from '../../xcm/assets'
import { backingOf, type BackingId, isTeleported, reserveChainsOf } from '../../xcm/backings'
import { bridgeHubOf, type ChainId, isEthereum, networkOf } from '../../xcm/chain'
import { homeOf } from '../../xcm/location'
import { Holding, least } from '../../xcm/holding'
import { cargoLoadsOf, instructionsOf, sureCargoOf } from '../../xcm/instructions'
import type { Program } from '../../xcm/program'
import { ASSET_HUB, bridgedOriginOf, ETHER } from '../../xcm/snowbridge'
import type { Journey, LinkedHop } from '../journeys/journeys'
import { type Movement, sumOf } from '../ledger/executor/movements'
import type { Ledger } from '../ledger/ledger'
import { programOf } from '../matching/hops'

export type Via = 'reserve' | 'withdraw' | 'teleport'

/** How much one end of a leg changes its chain's figure. Where the blocks leave a doubt, the two bounds differ. */
export interface LegEnd {
  block: number
  time: number
  least: bigint
  /** Null if the amount has no known upper bound. */
  most: bigint | null
}

export interface Leg {
  /** The asset and the way are null if the message's content is unknown. Such a leg may account for any amount. */
  asset: AssetId | null
  via: Via | null
  /** The backing for which the funds are in flight. */
  backing: BackingId | null
  from: ChainId | null
  to: ChainId | null
  sent?: LegEnd
  run?: LegEnd
  /** What was given up for the message, and never loaded because the message failed. */
  stranded: bigint
  /** The part of the funds that the receiving chain may have burned as its fee, since no event shows where it went. */
  unseenFee: bigint
  /** True if the funds went another way than through the reserves that Waybill reads. */
  isIrregular: boolean
}

type Load = Funds & { via: Via }

interface Passage {
  from: ChainId | null
  to: ChainId | null
  /** Undefined if the message's body was not seen. */
  loads: Load[] | undefined
  /** The hop that the sending chain sent, and the hop that the receiving chain runs. Only a bridge makes them differ. */
  departure?: LinkedHop
  landing?: LinkedHop
  /** Set if the sender gives up exactly what the message states, whatever else its hop carries. */
  isAsStated?: boolean
}

function loadsIn(instructions: Program): Load[] {
  return instructions.flatMap((each) =>
    each.op === 'load' && each.via !== 'claim' ? each.funds.map((funds) => ({ ...funds, via: each.via as Via })) : [],
  )
}

function descendantsOf(hop: LinkedHop): LinkedHop[] {
  return hop.children.filter(({ link }) => link !== 'CALL').flatMap((child) => [child, ...descendantsOf(child)])
}

/** A message on a bridge ends on the chain that it is for, or on a bridge hub that fails it. */
function landingOf(departure: LinkedHop, to: ChainId): LinkedHop | undefined {
  const hasEnded = ({ to: reached, execution }: LinkedHop) => reached === to || execution?.outcome === 'failed'
  return [departure, ...descendantsOf(departure)].find(hasEnded)
}

/** Splits the loads of a message that a bridge hub passes on: the hub's own come before it names the other network. */
function bridgedLoadsOf(program: Program): [own: Load[], bridged: Load[]] {
  const loads = cargoLoadsOf(program)
  const start = program.findIndex((each) => each.op === 'origin' && each.change === 'become')
  const after = program.slice(start + 1)
  return [
    loadsIn(loads.filter((load) => program.indexOf(load) < start)),
    loadsIn(cargoLoadsOf(after.slice(after.findIndex(({ op }) => op !== 'origin')))),
  ]
}

function passagesOf({ hops }: Journey): Passage[] {
  const passages: Passage[] = []
  const isLanded = (hop: LinkedHop) => passages.some(({ landing }) => landing === hop)
  for (const hop of hops) {
    const { from, to } = hop
    const body = programOf(hop)
    const [exported] = instructionsOf(body ?? [], 'export')
    const origin = body && from && from === bridgeHubOf(networkOf(from)) ? bridgedOriginOf(body) : undefined
    if (hop.first.transport === 'BRIDGE') {
      const landing = landingOf(hop, ASSET_HUB)
      const program = (landing && programOf(landing)) ?? body
      if (from && isEthereum(from)) {
        passages.push({
          from,
          to: ASSET_HUB,
          loads: program ? bridgedLoadsOf(program)[1] : undefined,
          departure: hop,
          landing,
        })
      } else if (to && isEthereum(to) && !isLanded(hop)) passages.push({ from: ASSET_HUB, to, loads: [], landing: hop })
    } else if (body && exported) {
      passages.push({
        from,
        to: exported.to,
        loads: loadsIn(cargoLoadsOf(body)),
        departure: hop,
        landing: landingOf(hop, exported.to),
      })
    } else if (body && origin) {
      const [own, bridged] = bridgedLoadsOf(body)
      if (!isLanded(hop)) passages.push({ from: origin, to, loads: bridged, landing: hop })
      passages.push({ from, to, loads: own, departure: hop, landing: hop, isAsStated: true })
    } else if (!isLanded(hop)) {
      passages.push({ from, to, loads: body ? loadsIn(cargoLoadsOf(body)) : undefined, departure: hop, landing: hop })
    }
  }
  return passages
}

/** Returns the way by which this asset normally goes between the two chains. */
function usualViaOf(from: ChainId | null, to: ChainId | null, asset: AssetId): Via | undefined {
  if (!from || !to) return undefined
  if (isTeleported(asset, from) && isTeleported(asset, to)) return 'teleport'
  if (reserveChainsOf(to, asset).includes(from)) return 'reserve'
  return reserveChainsOf(from, asset).includes(to) ? 'withdraw' : undefined
}

function backingOfLeg({ from, to }: Passage, { asset, via }: Load): BackingId | null {
  const isFromHolder = via === 'withdraw' || (via === 'teleport' && to === homeOf(asset))
  const holder = isFromHolder ? from : to
  // A system chain's sovereign account on another chain is no part of the system chains' backing.
  return holder && (via === 'teleport' || !isTeleported(asset, holder)) ? backingOf(holder, asset) : null
}

const endAt = ({ block, time }: Sent | Executed, low: bigint, high: bigint | null = low): LegEnd => ({
  block,
  time: time ?? 0,
  least: low,
  most: high,
})

const NOTHING_MORE = { stranded: 0n, unseenFee: 0n, isIrregular: false }

export function legsOf(journey: Journey, ledger: Ledger): Leg[] {
  const movements = groupBy(ledger.movements, ({ hopIndex }) => journey.hops[hopIndex ?? -1])
  return passagesOf(journey).flatMap((passage) => legsOfPassage(passage, ledger, movements.get(passage.landing) ?? []))
}

/** `movements` are those of the landing hop. */
function legsOfPassage(passage: Passage, { cargoes }: Ledger, movements: Movement[]): Leg[] {
  const { from, to, departure, landing } = passage
  const sent = departure?.sent?.chain === from ? departure.sent : undefined
  const execution = landing?.execution?.outcome === 'parked' ? undefined : landing?.execution
  const cargo = departure && sent && !passage.isAsStated ? cargoes.get(departure) : undefined
  const inferred = cargo?.funds.flatMap((funds) => {
    const via = usualViaOf(from, to, funds.asset)
    return via ? { ...funds, via } : []
  })
  const known =
    passage.loads ?? (inferred?.length === cargo?.funds.length && cargo?.unmeasured.length === 0 ? inferred : undefined)
  const ends = { from, to: execution?.chain ?? to }
  const payouts = execution && isEthereum(execution.chain) ? payoutsOf(execution) : undefined
  if (!known || payouts === null) {
    const unbounded = { sent: sent && endAt(sent, 0n, null), run: execution && endAt(execution, 0n, null) }
    return [{ asset: null, via: null, backing: null, ...ends, ...unbounded, ...NOTHING_MORE }]
  }

  const loads = known.length > 0 ? known : (payouts ?? []).map((funds): Load => ({ ...funds, via: 'withdraw' }))
  // If the ledger has no cargo, as for a message that a block's hook sent, the message's form tells what it carries.
  const sure = sureCargoOf((departure && programOf(departure)) ?? [])
  const givenUp = new Holding(cargo?.funds ?? (passage.isAsStated || !sent ? loads : sure))
  const legs = [...groupBy(loads, ({ asset, via }) => `${via} ${asset}`).values()].flatMap((same): Leg[] => {
    const [load] = same
    if (!load) return []
    const { asset, via } = load
    const stated = sumOf(same)
    const isUnmeasured = cargo?.unmeasured.includes(asset) ?? false
    const amount = isUnmeasured ? stated : least(stated, givenUp.amountOf(asset))
    givenUp.take({ asset, amount: String(amount) })
    const own = movements.filter((movement) => movement.asset === asset)
    const arrival =
      execution && arrivalOf(execution, to, { ...load, amount: String(amount) }, own, sent !== undefined, payouts)
    const isIrregular = Boolean(sent && to) && amount > 0n && via !== usualViaOf(from, to, asset)
    const leg = { asset, via, backing: backingOfLeg(passage, load), ...ends, sent: sent && endAt(sent, amount) }
    return [{ ...leg, ...NOTHING_MORE, ...arrival, isIrregular }]
  })
  return [...legs, ...relayerFeeLegsOf(sent)]
}

/** Returns what the gateway paid out, or null if its commands are not known. */
function payoutsOf({ dispatch, outcome }: Executed): Funds[] | null {
  const failed = dispatch?.failed ?? []
  if (outcome === 'failed' && dispatch && failed.length === 0) return []
  return dispatch?.commands?.flatMap((command, at) => (command && !failed.includes(at) ? command : [])) ?? null
}

/** `load` has the amount that was given up for the message. An amount beyond that stays unexplained. */
function arrivalOf(
  execution: Executed,
  to: ChainId | null,
  load: Load,
  movements: Movement[],
  isSendSeen: boolean,
  payouts: Funds[] | undefined,
): Partial<Leg> {
  const amount = BigInt(load.amount)
  const sum = (fits: (movement: Movement) => unknown) => least(sumOf(movements.filter(fits)), amount)
  if (payouts || execution.chain !== to) {
    const paid = least(totalsOf(payouts ?? []).get(load.asset) ?? 0n, amount)
    return { run: endAt(execution, paid), stranded: isSendSeen ? sum(({ kind }) => kind === 'LOST') : 0n }
  }
  const inferred = movements.reduce((total, { inferredPart = '0' }) => total + BigInt(inferredPart), 0n)
  const unseenFee = inferred + sum(({ kind }) => kind === 'UNKNOWN')
  const hasFailed = execution.outcome === 'failed'
  // With no send to go by, a withdrawal may be a fee whose change returns to the same account.
  if (!isSendSeen) {
    return { run: endAt(execution, hasFailed || load.via === 'withdraw' ? 0n : amount, amount), unseenFee }
  }
  const stranded = sum(({ kind, isUnloaded }) => isUnloaded && kind === 'LOST')
  const doubtful = hasFailed ? sum(({ kind }) => kind === 'UNKNOWN') : 0n
  const loaded = amount - stranded
  return { run: endAt(execution, loaded - least(doubtful, loaded), loaded), stranded, unseenFee }
}

/** The agent keeps the relayer's fee of Snowbridge v2. Asset Hub mints that Ether only when the relayer claims it. */
function relayerFeeLegsOf(sent: Sent | undefined): Leg[] {
  if (!sent || !isEthereum(sent.chain)) return []
  const fee = sumOf(sent.charges.filter(({ kind, isUpperBound }) => kind === 'DELIVERY' && !isUpperBound))
  const ends = { from: sent.chain, to: ASSET_HUB, sent: endAt(sent, 0n, fee) }
  return fee > 0n ? [{ asset: ETHER, via: 'reserve', backing: null, ...ends, ...NOTHING_MORE }] : []
}
