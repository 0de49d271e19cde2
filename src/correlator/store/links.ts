// Finds all that a change may affect, so that only those transfers are derived again.
import type { Queryable } from '../../db/connection'
import { insertRows, selectColumn } from '../../db/rows'
import { type Observation, parseObservation } from '../../observations'
import { distinct } from '../../support/collections'
import { keysOf } from './keys'

export async function readObservations(db: Queryable, ids: string[]): Promise<Observation[]> {
  const { rows } = await db.query<{ body: unknown }>('SELECT body FROM observation WHERE id = ANY($1)', [ids])
  return rows.map(({ body }) => parseObservation(body))
}

/** Files what still exists of these ids under its keys. Resolves to those keys and to any that the ids had before. */
export async function relink(db: Queryable, ids: string[], observations: Observation[]): Promise<string[]> {
  const old = await selectColumn(db, 'DELETE FROM correlator.link WHERE observation = ANY($1) RETURNING key', [ids])
  const links = observations.flatMap((seen) => keysOf(seen).map((key) => ({ key, observation: seen.id })))
  await insertRows(db, 'correlator.link', links)
  return distinct([...old, ...links.map(({ key }) => key)])
}

export function linkedTo(db: Queryable, keys: string[]): Promise<string[]> {
  return selectColumn(db, 'SELECT DISTINCT observation FROM correlator.link WHERE key = ANY($1)', [keys])
}

/** Every observation that these keys lead to, by any chain of shared keys. */
export async function reachableFrom(db: Queryable, start: string[]): Promise<string[]> {
  const keys = new Set(start)
  const found = new Set<string>()
  for (let frontier = start; frontier.length > 0;) {
    const ids = (await linkedTo(db, frontier)).filter((id) => !found.has(id))
    for (const id of ids) found.add(id)
    const theirs = await selectColumn(db, 'SELECT DISTINCT key FROM correlator.link WHERE observation = ANY($1)', [ids])
    frontier = theirs.filter((key) => !keys.has(key))
    for (const key of frontier) keys.add(key)
  }
  return [...found]
}
