// Builds a transfer's ledger. It begins with the origin's call. Each hop then starts with the funds that its message
// really carries.
import { distinct, groupBy } from '../../support/collections'
import type { AssetId, Funds } from '../../xcm/assets'
import { type ChainId, isEthereum } from '../../xcm/chain'
import { Holding } from '../../xcm/holding'
import { cargoOf, instructionsOf, sureCargoOf } from '../../xcm/instructions'
import { fundsFromEthereum } from '../../xcm/snowbridge'
import type { TrapState } from '../claims/pairing'
import { callMessagesOf, carrierOf, childrenOf, type Journey, type LinkedHop } from '../journeys/journeys'
import { programOf } from '../matching/hops'
import { impliedProgramOf } from './bodies'
import { bestWalkOf, isWalkable } from './executor/best-walk'
import { type Cargo, cargoWith, type OutboundMessage } from './executor/execution'
import { AS_INTENDED, assertBalanced, type Movement, type MovementKind } from './executor/movements'
import type { Walk } from './executor/walk'
import { transactionFeeOf, walkOfCall } from './origin'
import { departureFromEthereum, payoutsOnEthereum, relayerFeeOf } from './snowbridge'

/**
 * Returns the traps that an execution left, given its id. For a call, the id is that of its first message or its
 * failure.
 */
export type TrapsOf = (id: string) => TrapState[]

export interface Ledger {
  /** Every credit is `PAID` here. `withRefunds` marks the change once the beneficiary is known. */
  movements: Movement[]
  /** The funds that each message really carries, where they are known. */
  cargoes: Map<LinkedHop, Cargo>
  /** The hops that failed although their chain reported success, each with the name of its error. */
  clearedErrors: Map<LinkedHop, string | null>
}

export function ledgerOf(journey: Journey, trapsOf: TrapsOf): Ledger {
  const ledger: Ledger = { movements: [], cargoes: new Map(), clearedErrors: new Map() }
  const { sent } = journey.root
  const departure = departureFromEthereum(journey)
  if (departure) {
    ledger.movements.push(...departure.movements)
    ledger.cargoes.set(journey.root, cargoWith(departure.cargo))
  } else if (sent?.order) {
    const messages = new Map(callMessagesOf(journey).map((hop) => [outboundOf(hop), hop]))
    const call = { ...sent, order: sent.order }
    const walk = walkOfCall(call, [...messages.keys()], trapsOf(sent.id))
    ledger.movements.push(...transactionFeeOf(call), ...movementsOf(walk, messages, ledger))
    ledger.movements.push(...walk.journal.unseenCargoes.flatMap((cargo) => all('IN_TRANSIT', cargo.funds, sent.chain)))
  }
  const steps = journey.hops.map((hop, hopIndex) => {
    const movements = movementsOfHop(hop, journey, ledger, trapsOf).map((movement) => ({ ...movement, hopIndex }))
    return { movements, time: timeOf(hop) }
  })
  ledger.movements.push(...steps.sort((a, b) => Math.sign(a.time - b.time) || 0).flatMap(({ movements }) => movements))
  ledger.movements = ledger.movements.filter(({ amount }) => amount !== '0')
  assertBalanced(ledger.movements)
  return ledger
}

/**
 * Returns the time by which a hop's movements are sorted. Chains' clocks differ, so a hop is never put before its
 * parent. A hop that has not run comes last.
 */
function timeOf({ execution, parent, link, children }: LinkedHop): number {
  const own = execution?.time ?? (execution || children.some((child) => child.link === 'TOPIC') ? 0 : Infinity)
  return parent && link !== 'CALL' ? Math.max(own, timeOf(parent)) : own
}

function outboundOf(hop: LinkedHop): OutboundMessage {
  const { to, first, sent } = hop
  const isOnBridge = first.transport === 'BRIDGE'
  const deliveryFees = sent?.charges.filter(({ kind }) => kind === 'DELIVERY') ?? []
  return { to, program: isOnBridge ? null : programOf(hop), eventIndex: first.eventIndex, isOnBridge, deliveryFees }
}

/** Returns the walk's movements, with leftovers marked, and notes in the ledger what each of its messages carries. */
function movementsOf(walk: Walk, messages: Map<OutboundMessage, LinkedHop>, { cargoes }: Ledger): Movement[] {
  for (const [message, hop] of messages) {
    const cargo = walk.journal.cargoes.get(message)
    if (cargo) cargoes.set(hop, cargo)
  }
  const sent = [...walk.journal.cargoes.values(), ...walk.journal.unseenCargoes].flatMap((cargo) => cargo.funds)
  const { movements } = walk.journal
  const isSpent = ({ kind, payment }: Movement) => kind === 'SOLD' || (kind === 'PAID' && !payment?.isAfterError)
  const spent = groupBy<Funds, AssetId>(
    [...sent.filter(({ amount }) => amount !== '0'), ...movements.filter(isSpent)],
    ({ asset }) => asset,
  )
  return movements.map((movement) => {
    const hasOtherUse = spent.get(movement.asset)?.some((other) => other !== movement)
    // A trap on a later chain holds funds that were sent. A trap at the origin holds funds that were never sent.
    const mayBeLeft = walk.execution.isLocal || (movement.kind === 'PAID' && !movement.payment?.isAfterError)
    return hasOtherUse && mayBeLeft ? { ...movement, isLeftover: true } : movement
  })
}

function all(kind: MovementKind, moved: Funds[], chain: ChainId): Movement[] {
  return moved.map(({ asset, amount }) => ({ kind, chain, asset, amount }))
}

function movementsOfHop(hop: LinkedHop, journey: Journey, ledger: Ledger, trapsOf: TrapsOf): Movement[] {
  const body = programOf(hop)
  const added = addedByBridge(hop, ledger)
  const known = ledger.cargoes.get(hop)
  // If the sending block was not seen, the cargo can only be taken from what the message states.
  const cargo = known ?? cargoWith(sureCargoOf(body ?? []))
  const carriedIn = all('CARRIED_IN', known ? added : cargo.funds, hop.from ?? hop.first.chain)
  const { execution } = hop
  if (hop.first.transport === 'BRIDGE' && isEthereum(hop.to ?? '')) {
    const carried = new Holding(cargo.funds)
    const fees = relayerFeeOf(hop, carried)
    const rest = execution
      ? payoutsOnEthereum(hop, execution, carried)
      : passUnseen(hop, [{ ...cargo, funds: carried.funds }], ledger)
    return [...carriedIn, ...fees, ...rest]
  }
  if (!execution || execution.outcome === 'parked') return [...carriedIn, ...passUnseen(hop, [cargo], ledger)]

  const written = body ?? (known && impliedProgramOf(hop, known, journey))
  const program = written && isWalkable(written) ? written : undefined
  const children = childrenOf(hop)
  const isRelayed = execution.transport === 'BRIDGE' || (!program && execution.exported)
  if (isRelayed) return [...carriedIn, ...relay(hop, known || body ? cargo : undefined, ledger)]

  const messages = new Map(children.map((child) => [outboundOf(child), child]))
  const { walk, clearedError } = bestWalkOf({
    chain: execution.chain,
    program: program ?? [],
    from: hop.from,
    isLocal: false,
    caller: null,
    cargo: program ? cargo : { ...cargo, funds: [] },
    log: execution,
    followsHooks: execution.followsHooks,
    hasFailed: execution.outcome === 'failed',
    traps: trapsOf(execution.id),
    messages: [...messages.keys()],
  })
  if (clearedError) ledger.clearedErrors.set(hop, clearedError.name)
  const own = program
    ? movementsOf(walk, messages, ledger)
    : withoutProgram(walk.journal.movements, cargo, execution.chain)
  return [...carriedIn, ...own, ...passUnseen(hop, walk.journal.unseenCargoes, ledger)]
}

/**
 * Snowbridge v1 pays Asset Hub's fees with its own DOT, which Bridge Hub adds to the cargo. This returns the added
 * funds.
 */
function addedByBridge(hop: LinkedHop, { cargoes }: Ledger): Funds[] {
  const cargo = cargoes.get(hop)
  const body = programOf(hop) ?? []
  if (!cargo || hop.first.transport === 'BRIDGE' || !fundsFromEthereum(body)) return []
  const added = new Holding(cargoOf(body))
  for (const each of cargo.funds) added.take(each)
  cargoes.set(hop, { ...cargo, funds: [...cargo.funds, ...added.funds] })
  return added.funds
}

/** If there is no program to walk, only a trap shows where any of the cargo went. */
function withoutProgram(movements: Movement[], cargo: Cargo, chain: ChainId): Movement[] {
  const brought = new Holding(cargo.funds)
  const shown = movements.map((each) => (each.kind === 'CARRIED_IN' ? { ...each, ...brought.take(each) } : each))
  return [...shown, ...all('UNKNOWN', brought.funds, chain)]
}

/** A bridge hub passes a message on unchanged, with all of its cargo. */
function relay(hop: LinkedHop, cargo: Cargo | undefined, ledger: Ledger): Movement[] {
  const chain = hop.to ?? hop.first.chain
  const [next] = childrenOf(hop)
  if (!cargo) return []

  if (hop.execution?.outcome === 'failed') return all('LOST', cargo.funds, chain)
  if (!next) return passUnseen(hop, [cargo], ledger)
  ledger.cargoes.set(next, cargo)
  return []
}

/**
 * Accounts for funds that went to a chain whose block was not seen. Those that appear again beyond the gap continue
 * from there, and the remainder is `UNKNOWN`.
 */
function passUnseen(hop: LinkedHop, cargoes: Cargo[], ledger: Ledger): Movement[] {
  const [first] = cargoes
  const chain = (hop.execution ? first?.forward?.to : undefined) ?? hop.to ?? hop.first.chain
  const unseen = new Holding(cargoes.flatMap((cargo) => cargo.funds))
  const beyond = hop.children.filter(({ link }) => link === 'TOPIC')
  if (beyond.length === 0) return all('IN_TRANSIT', unseen.funds, chain)

  const sent = unseen.funds.map(({ asset }) => asset)
  const arrivals = beyond.map((child) => {
    const cargo = { ...cargoBeyondGap(child, sent), purpose: first?.purpose ?? AS_INTENDED }
    ledger.cargoes.set(child, cargo)
    return cargo
  })
  const passed = arrivals.flatMap((cargo) => cargo.funds)
  const carriedIn = all(
    'CARRIED_IN',
    passed.map((each) => unseen.take(each)),
    chain,
  ).filter(({ amount }) => amount !== '0')
  // If none of an asset appears beyond the gap, it is taken to have been swapped for the asset that does appear.
  const replacement = carriedIn[0]?.asset ?? arrivals[0]?.unmeasured.at(-1)
  const unknown = all('UNKNOWN', unseen.funds, chain).map((movement) => {
    return passed.some(({ asset }) => asset === movement.asset) ? movement : { ...movement, soldFor: replacement }
  })
  return [...unknown, ...carriedIn]
}

/**
 * Returns the cargo of a message beyond a gap. Without a body, the amounts are unmeasured. The assets are then those
 * that were sent, and those that a swap in the gap was to buy.
 */
function cargoBeyondGap(hop: LinkedHop, sent: AssetId[]): Omit<Cargo, 'purpose'> {
  const body = programOf(carrierOf(hop))
  // Only the bridge can write a message from Ethereum, so such a message carries all that it states.
  if (body) return { funds: fundsFromEthereum(body) ? cargoOf(body) : sureCargoOf(body), unmeasured: [] }
  const skipped = hop.skipped ?? []
  const unseen = [(hop.parent && programOf(hop.parent)) ?? [], ...skipped.slice(0, -1).map(({ program }) => program)]
  const bought = instructionsOf(unseen.flat(), 'exchange').flatMap(({ want }) => want.map(({ asset }) => asset))
  const stated = unseen.flatMap((program) => (fundsFromEthereum(program) ? cargoOf(program) : []))
  const unmeasured = distinct([...sent, ...stated.map(({ asset }) => asset), ...bought])
  return { funds: [], unmeasured, forward: skipped.at(-1) }
}
