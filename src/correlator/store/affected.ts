// Gathers all observations that a change may affect, so that only their transfers are derived again.
import type { Queryable } from '../../db/connection'
import type { Observation } from '../../observations'
import { distinct, memoized } from '../../support/collections'
import type { LinkedHop } from '../journeys/journeys'
import type { Coverage } from '../matching/coverage'
import { match, type Matching } from '../transfers/correlate'
import { crowdedByChangeOf, wideContextOf } from './gap-ends'
import { isMessage, isObservationId, keysOf, parkedKeysOf } from './keys'
import {
  deleteEntries,
  noEntries,
  type IndexEntries,
  insertEntries,
  linkedTo,
  probe,
  readEntries,
  readObservations,
} from './index-entries'
import type { Probe } from './probes'
import { contextOf, lateCandidatesOf, nearCandidatesOf, sameIdRowsOf } from './same-id'

export class Affected {
  /** The ids of the affected observations, including deleted ones. */
  readonly ids: Set<string>
  readonly observations: Observation[]
  /** The stored index entries of the affected observations that did not change themselves. */
  private readonly stored = new Map<string, IndexEntries>()
  private readonly followed = new Set<string>()
  private readonly probed = new Set<string>()

  private constructor(
    private readonly db: Queryable,
    changed: string[],
    readonly fresh: Observation[],
    /** The link keys that the changed observations have now, and those that they had before. */
    readonly keys: string[],
  ) {
    this.ids = new Set(changed)
    this.observations = [...fresh]
  }

  /**
   * Indexes the changed observations at once, except for sends and executions. Their entries depend on how they are
   * matched.
   */
  static async by(db: Queryable, changed: string[]): Promise<Affected> {
    const fresh = await readObservations(db, changed)
    const old = await deleteEntries(db, changed)
    const others = fresh.filter((observation) => !isMessage(observation))
    await insertEntries(
      db,
      others.map((observation) => [observation.id, { keys: keysOf(observation), sameIdRows: [] }]),
    )
    return new Affected(db, changed, fresh, distinct([...old, ...fresh.flatMap(keysOf)]))
  }

  /**
   * Matches the observations, and loads any others that could change the result. It repeats that until nothing more is
   * found.
   */
  async settle(woken: string[], coverage: Coverage): Promise<Matching> {
    const isWoken = new Set(woken)
    await this.bringIn(woken, [...this.ids, ...this.keys])
    for (;;) {
      const matching = match(this.observations, coverage)
      const entriesById = entriesByIdOf(matching, this.observations)
      const hasMoved = (hop: LinkedHop) =>
        sidesOf(hop).some((id) => !areSameEntries(entriesById.get(id), this.stored.get(id))) ||
        (!(hop.sent && hop.execution) && sidesOf(hop).some((id) => isWoken.has(id)))
      const moved = matching.hops.filter(hasMoved)

      const near = [
        ...this.unasked('context', matching.hops, (hop) => contextOf(hop, coverage)),
        ...this.unasked('near', moved, (hop) => nearCandidatesOf(hop, coverage)),
        ...this.unasked('crowded', moved, crowdedByChangeOf),
      ]
      const keys = [...entriesById.values()].flatMap((entries) => entries.keys)
      if (await this.bringIn(await probe(this.db, near), keys)) continue
      // The wide searches come last. While a chain is behind, they would find very many open sends, and the narrow
      // searches settle nearly all hops.
      const far = [
        ...this.unasked('late', moved, (hop) => lateCandidatesOf(hop, coverage)),
        ...this.unasked('wide', matching.hops, wideContextOf),
      ]
      if (await this.bringIn(await probe(this.db, far), [])) continue

      const altered = [...entriesById].filter(([id, entries]) => !areSameEntries(entries, this.stored.get(id)))
      await deleteEntries(
        this.db,
        altered.flatMap(([id]) => (this.stored.has(id) ? id : [])),
      )
      await insertEntries(this.db, altered)
      return matching
    }
  }

  private unasked(kind: string, hops: LinkedHop[], probesOf: (hop: LinkedHop) => Probe[]): Probe[] {
    return hops.flatMap((hop) => {
      const name = `${kind} ${sidesOf(hop).join()} ${hop.from} ${hop.to} ${hop.isDoubtful} ${hop.gapEnds.length} ${hop.isCrowded}`
      if (this.probed.has(name)) return []
      this.probed.add(name)
      return probesOf(hop)
    })
  }

  /**
   * Loads these observations, and every one that is linked to them or to the keys, directly or not. Resolves to whether
   * any was new.
   */
  private async bringIn(ids: string[], start: string[]): Promise<boolean> {
    const added: string[] = []
    let found = ids
    for (let keys = start; keys.length + found.length > 0; found = []) {
      const unseen = distinct(keys).filter((key) => !this.followed.has(key))
      for (const key of unseen) this.followed.add(key)
      const named = [...found, ...unseen.filter(isObservationId), ...(await linkedTo(this.db, unseen))]
      const entriesById = await readEntries(
        this.db,
        distinct(named).filter((id) => !this.ids.has(id)),
      )
      for (const [id, entries] of entriesById) {
        this.ids.add(id)
        this.stored.set(id, entries)
        added.push(id)
      }
      keys = [...entriesById].flatMap(([id, entries]) => [id, ...entries.keys])
    }
    for (const observation of await readObservations(this.db, added)) this.observations.push(observation)
    return added.length > 0
  }
}

function sidesOf({ sent, execution, parked }: LinkedHop): string[] {
  return distinct([sent?.id, parked?.id, execution?.id])
}

/** Returns the index entries of each send and execution, by its id. */
function entriesByIdOf({ hops, ties }: Matching, observations: Observation[]): Map<string, IndexEntries> {
  const entriesById = new Map<string, IndexEntries>()
  const of = (id: string) => memoized(entriesById, id, noEntries)
  for (const message of observations.filter(isMessage)) of(message.id).keys.push(...keysOf(message))
  for (const hop of hops) {
    for (const [id, place] of sameIdRowsOf(hop)) of(id).sameIdRows.push(place)
    const { first, sent, execution, parked } = hop
    if (!sent || !execution || first.transport === 'BRIDGE') continue
    of((parked ?? execution).id).keys.push(sent.id)
    if ((parked ?? execution).outcome === 'parked') of(sent.id).keys.push(...parkedKeysOf(sent, execution.chain))
  }
  for (const [leader = '', ...others] of ties) for (const id of others) of(id).keys.push(leader)
  for (const [id, entries] of entriesById) {
    // An observation needs at least one row. Without any, it would look as if the correlator had never taken it in.
    entries.keys = entries.keys.length + entries.sameIdRows.length > 0 ? distinct(entries.keys) : [id]
  }
  return entriesById
}

function areSameEntries(a: IndexEntries | undefined, b: IndexEntries | undefined): boolean {
  const textOf = ({ keys, sameIdRows }: IndexEntries) =>
    [...keys, ...sameIdRows.map(({ key, at }) => `${key} ${at}`)].sort().join()
  return a && b ? textOf(a) === textOf(b) : a === b
}
