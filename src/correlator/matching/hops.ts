// Joins the two sides of each message.
import type { Arrival, Crossing, Executed, Position, Receipt, Sent } from '../../observations'
import { distinct, groupBy, indexBy, theOnly } from '../../support/collections'
import type { ChainId } from '../../xcm/chain'
import type { StepOf } from '../../xcm/itinerary'
import type { Program } from '../../xcm/program'
import { pairChannel } from './channel'
import type { Coverage, Wait } from './coverage'
import { couldBe, isPrompt, isSameMessage, matchKeyOf, namesOf, paidOthers } from './evidence'

/** One message: its send, its execution, or both. */
export interface Leg {
  /** The earlier of the sides that were seen. */
  first: Sent | Executed
  from: ChainId | null
  to: ChainId | null
  sent?: Sent
  /** The last word on it: a parked message's is replaced when someone runs it by hand. */
  run?: Executed
  arrival?: Arrival
  /** Set on a bridge, as is the step that put the message on it, if that is known. */
  crossing?: Crossing
  exported?: StepOf<'export'>
  /** Where the run is not itself an observation: the receipt that proves it. */
  receipt?: Receipt
}

/** An arrival has the very bytes, where a send may have only what an event said of them. */
export function programOf({ sent, arrival, exported }: Leg): Program | null {
  return arrival?.program ?? sent?.program ?? exported?.program ?? null
}

export function sightingsOf({ sent, run, receipt }: Leg): Position[] {
  return distinct([sent, receipt ?? run])
}

/** Takes both lists in the order of their events. */
export function legsOf(sends: Sent[], runs: Executed[], coverage: Coverage): { legs: Leg[]; waits: Wait[] } {
  const queued = runs.filter(({ resumed }) => !resumed)
  const { fromOf, toOf } = endsOf(sends, queued)
  const runsByChannel = groupBy(queued, (run) => `${fromOf(run)} ${run.chain}`)

  const runOf = new Map<Sent, Executed>()
  const waits: Wait[] = []
  for (const [name, own] of groupBy(sends, (sent) => `${sent.chain} ${toOf(sent)}`)) {
    const [from = '', to = ''] = name.split(' ')
    const ends = { origin: coverage.get(from), destination: coverage.get(to) }
    const { pairs, undecided } = pairChannel({ sends: own, runs: runsByChannel.get(name) ?? [], ...ends })
    for (const [run, sent] of pairs) runOf.set(sent, run)
    waits.push(...undecided.map(({ id, time }) => ({ observation: id, chain: from, due: time })))
  }

  const paired = new Set(runOf.values())
  const unsent = (run: Executed): Leg => ({
    first: run,
    from: fromOf(run),
    to: run.chain,
    run,
    arrival: arrivalOf(run),
  })
  const legs = [
    ...sends.map((sent): Leg => {
      const run = runOf.get(sent)
      const arrival = run?.arrivals.find((candidate) => isSameMessage(sent, candidate))
      return { first: sent, from: sent.chain, to: toOf(sent), sent, run, arrival }
    }),
    ...queued.filter((run) => !paired.has(run)).map(unsent),
  ]
  for (const run of runs.filter(({ resumed }) => resumed)) {
    const leg = parkedLegOf(run, legs)
    if (leg) leg.run = run
    else legs.push(unsent(run))
  }
  return { legs, waits }
}

/** Old events don't name the other end. It is taken from the other side, but only if that leaves no choice. */
function endsOf(sends: Sent[], runs: Executed[]) {
  const sendsNamed = indexBy(sends, namesOf)
  const runsNamed = indexBy(runs, namesOf)
  const statedFrom = (run: Executed) => run.from ?? theOnly(run.arrivals.map(({ from }) => from))
  const fits = (sent: Sent, run: Executed) =>
    (sent.to ?? run.chain) === run.chain && (statedFrom(run) ?? sent.chain) === sent.chain && couldBe(sent, run)

  function fromOf(run: Executed): ChainId | null {
    if (run.from || run.arrivals.length > 0) return statedFrom(run) ?? null
    const named = namesOf(run).flatMap((name) => sendsNamed.get(name) ?? [])
    return theOnly(named.filter((sent) => fits(sent, run) && isPrompt(sent, run)).map(({ chain }) => chain)) ?? null
  }
  function toOf(sent: Sent): ChainId | null {
    if (sent.to) return sent.to
    const named = namesOf(sent).flatMap((name) => runsNamed.get(name) ?? [])
    return theOnly(named.filter((run) => fits(sent, run) && isPrompt(sent, run)).map(({ chain }) => chain)) ?? null
  }
  return { fromOf, toOf }
}

/** Without the send, an execution's message is known only if all that it could be are the same bytes. */
function arrivalOf({ arrivals }: Executed): Arrival | undefined {
  return distinct(arrivals.map(({ hash }) => hash)).length === 1 ? arrivals[0] : undefined
}

function parkedLegOf(resumed: Executed, legs: Leg[]): Leg | undefined {
  const parked = legs.filter(({ from, sent, run }) => {
    if (run?.outcome !== 'parked' || run.chain !== resumed.chain || run.id > resumed.id) return false
    const isNamed = namesOf(run).includes(resumed.reportedId) || (sent && matchKeyOf(sent, resumed))
    return isNamed && run.transport === resumed.transport && (!from || !resumed.from || from === resumed.from)
  })
  return parked.find(({ sent }) => !sent || !paidOthers(sent, resumed)) ?? parked[0]
}
