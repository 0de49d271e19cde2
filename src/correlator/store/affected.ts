// Gathers all that a change may affect, so that only those transfers are derived again.
import type { Queryable } from '../../db/connection'
import type { Observation } from '../../observations'
import { distinct, memoized } from '../../support/collections'
import type { LinkedHop } from '../journeys/journeys'
import type { Coverage } from '../matching/coverage'
import { match, type Matching } from '../transfers/correlate'
import { isMessage, isObservationId, keysOf, parkedKeysOf } from './keys'
import {
  deleteFilings,
  emptyFiling,
  type Filing,
  insertFilings,
  linkedTo,
  probe,
  readFilings,
  readObservations,
} from './links'
import { contextOf, lateRivalsOf, placesOf, type Probe, rivalsOf } from './twins'

export class Affected {
  /** Of those that are gone too. */
  readonly ids: Set<string>
  readonly observations: Observation[]
  /** Of those that are not changed, as they were stored. */
  private readonly stored = new Map<string, Filing>()
  private readonly followed = new Set<string>()
  private readonly probed = new Set<string>()

  private constructor(
    private readonly db: Queryable,
    changed: string[],
    readonly fresh: Observation[],
    /** Those that the changed observations have, and had. */
    readonly keys: string[],
  ) {
    this.ids = new Set(changed)
    this.observations = [...fresh]
  }

  /** All but messages are filed at once. How a message is filed depends on how it is matched. */
  static async by(db: Queryable, changed: string[]): Promise<Affected> {
    const fresh = await readObservations(db, changed)
    const old = await deleteFilings(db, changed)
    const others = fresh.filter((observation) => !isMessage(observation))
    await insertFilings(
      db,
      others.map((observation) => [observation.id, { keys: keysOf(observation), places: [] }]),
    )
    return new Affected(db, changed, fresh, distinct([...old, ...fresh.flatMap(keysOf)]))
  }

  /** Matches, brings in whatever could change the result, and so on until nothing more comes. */
  async settle(woken: string[], coverage: Coverage): Promise<Matching> {
    const isWoken = new Set(woken)
    await this.bringIn(woken, [...this.ids, ...this.keys])
    for (;;) {
      const matching = match(this.observations, coverage)
      const filings = filingsOf(matching, this.observations)
      const hasMoved = (hop: LinkedHop) =>
        sidesOf(hop).some((id) => !isSameFiling(filings.get(id), this.stored.get(id))) ||
        (!(hop.sent && hop.execution) && sidesOf(hop).some((id) => isWoken.has(id)))
      const moved = matching.hops.filter(hasMoved)

      const near = [
        ...this.unasked('context', matching.hops, (hop) => contextOf(hop, coverage)),
        ...this.unasked('rivals', moved, (hop) => rivalsOf(hop, coverage)),
      ]
      const keys = [...filings.values()].flatMap((filing) => filing.keys)
      if (await this.bringIn(await probe(this.db, near), keys)) continue
      // Only now: while a chain is behind, its partners' open sides are many, and its own are nearly all settled nearby.
      const far = this.unasked('late', moved, (hop) => lateRivalsOf(hop, coverage))
      if (await this.bringIn(await probe(this.db, far), [])) continue

      const altered = [...filings].filter(([id, filing]) => !isSameFiling(filing, this.stored.get(id)))
      await deleteFilings(
        this.db,
        altered.flatMap(([id]) => (this.stored.has(id) ? id : [])),
      )
      await insertFilings(this.db, altered)
      return matching
    }
  }

  private unasked(kind: string, hops: LinkedHop[], probesOf: (hop: LinkedHop) => Probe[]): Probe[] {
    return hops.flatMap((hop) => {
      const name = `${kind} ${sidesOf(hop).join()} ${hop.from} ${hop.to} ${hop.isDoubtful} ${hop.gapEnds?.length}`
      if (this.probed.has(name)) return []
      this.probed.add(name)
      return probesOf(hop)
    })
  }

  /** These, and every observation that they or the keys lead to by any chain of links. Resolves to whether any is new. */
  private async bringIn(ids: string[], start: string[]): Promise<boolean> {
    const added: string[] = []
    let found = ids
    for (let keys = start; keys.length + found.length > 0; found = []) {
      const unseen = distinct(keys).filter((key) => !this.followed.has(key))
      for (const key of unseen) this.followed.add(key)
      const named = [...found, ...unseen.filter(isObservationId), ...(await linkedTo(this.db, unseen))]
      const filings = await readFilings(
        this.db,
        distinct(named).filter((id) => !this.ids.has(id)),
      )
      for (const [id, filing] of filings) {
        this.ids.add(id)
        this.stored.set(id, filing)
        added.push(id)
      }
      keys = [...filings].flatMap(([id, filing]) => [id, ...filing.keys])
    }
    for (const observation of await readObservations(this.db, added)) this.observations.push(observation)
    return added.length > 0
  }
}

function sidesOf({ sent, execution, parked }: LinkedHop): string[] {
  return distinct([sent?.id, parked?.id, execution?.id])
}

/** Of each send and execution. */
function filingsOf({ hops, ties }: Matching, observations: Observation[]): Map<string, Filing> {
  const filings = new Map<string, Filing>()
  const of = (id: string) => memoized(filings, id, emptyFiling)
  for (const message of observations.filter(isMessage)) of(message.id).keys.push(...keysOf(message))
  for (const hop of hops) {
    for (const [id, place] of placesOf(hop)) of(id).places.push(place)
    const { first, sent, execution, parked } = hop
    if (!sent || !execution || first.transport === 'BRIDGE') continue
    of((parked ?? execution).id).keys.push(sent.id)
    if ((parked ?? execution).outcome === 'parked') of(sent.id).keys.push(...parkedKeysOf(sent, execution.chain))
  }
  for (const [leader = '', ...others] of ties) for (const id of others) of(id).keys.push(leader)
  for (const [id, filing] of filings) {
    // One with no row at all would pass for one that was never taken in.
    filing.keys = filing.keys.length + filing.places.length > 0 ? distinct(filing.keys) : [id]
  }
  return filings
}

function isSameFiling(a: Filing | undefined, b: Filing | undefined): boolean {
  const textOf = ({ keys, places }: Filing) => [...keys, ...places.map(({ key, at }) => `${key} ${at}`)].sort().join()
  return a && b ? textOf(a) === textOf(b) : a === b
}
