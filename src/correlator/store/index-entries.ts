// The index by which the correlator finds related observations. `correlator.link` joins those that are always derived
// together. `correlator.twin` lists the messages under each hash and topic, as `same-id.ts` describes.
import type { Queryable } from '../../db/connection'
import { insertRows, selectColumn } from '../../db/rows'
import { type Observation, parseObservation } from '../../observations'
import { memoized } from '../../support/collections'
import { merged, type SameIdRow, type Probe } from './probes'

export interface IndexEntries {
  keys: string[]
  sameIdRows: SameIdRow[]
}

export const noEntries = (): IndexEntries => ({ keys: [], sameIdRows: [] })

const PROBED = `
  SELECT DISTINCT observation
  FROM unnest($1::bigint[], $2::bigint[], $3::bigint[], $4::bigint[], $5::bigint[], $6::bigint[])
    AS probe (key, first, last, first_relay, last_relay, most),
  LATERAL (
    SELECT observation FROM correlator.twin
    WHERE key = probe.key AND at BETWEEN first AND last AND (relay IS NULL OR relay BETWEEN first_relay AND last_relay)
    LIMIT most
  ) found`

export async function readObservations(db: Queryable, ids: string[]): Promise<Observation[]> {
  if (ids.length === 0) return []
  const { rows } = await db.query<{ body: unknown }>('SELECT body FROM observation WHERE id = ANY($1)', [ids])
  return rows.map(({ body }) => parseObservation(body))
}

export async function linkedTo(db: Queryable, keys: string[]): Promise<string[]> {
  if (keys.length === 0) return []
  return selectColumn(db, 'SELECT DISTINCT observation FROM correlator.link WHERE key = ANY($1)', [keys])
}

export async function probe(db: Queryable, given: Probe[]): Promise<string[]> {
  if (given.length === 0) return []
  const rows = merged(given).map(({ key, times, relays, most }) => [key, ...times, ...relays, most])
  const columns = [0, 1, 2, 3, 4, 5].map((at) => `{${rows.map((row) => row[at]).join()}}`)
  return selectColumn(db, PROBED, columns)
}

/** An observation has no entries before the correlator takes it in, or after it is set aside as a fault. */
export async function readEntries(db: Queryable, ids: string[]): Promise<Map<string, IndexEntries>> {
  const entriesById = new Map<string, IndexEntries>()
  if (ids.length === 0) return entriesById
  const { rows } = await db.query<SameIdRow & { observation: string; link: string | null }>(
    `SELECT observation, NULL AS link, key::float8, at::float8, relay FROM correlator.twin WHERE observation = ANY($1)
     UNION ALL SELECT observation, key, NULL, NULL, NULL FROM correlator.link WHERE observation = ANY($1)`,
    [ids],
  )
  for (const { observation, link, ...place } of rows) {
    const entries = memoized(entriesById, observation, noEntries)
    if (link === null) entries.sameIdRows.push(place)
    else entries.keys.push(link)
  }
  return entriesById
}

/** Resolves to the link keys that these observations had. */
export async function deleteEntries(db: Queryable, ids: string[]): Promise<string[]> {
  if (ids.length === 0) return []
  const sql = `
    WITH sameIdRows AS (DELETE FROM correlator.twin WHERE observation = ANY($1))
    DELETE FROM correlator.link WHERE observation = ANY($1) RETURNING key`
  return selectColumn(db, sql, [ids])
}

export async function insertEntries(db: Queryable, entriesById: [string, IndexEntries][]): Promise<void> {
  const links = entriesById.flatMap(([observation, { keys }]) => keys.map((key) => ({ key, observation })))
  const sameIdRows = entriesById.flatMap(([observation, { sameIdRows }]) =>
    sameIdRows.map((place) => ({ ...place, observation })),
  )
  await insertRows(db, 'correlator.link', links)
  await insertRows(db, 'correlator.twin', sameIdRows)
}
