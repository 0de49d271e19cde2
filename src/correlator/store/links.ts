// The rows by which an observation is found: links, for what is always derived together, and places among its twins.
import type { Queryable } from '../../db/connection'
import { insertRows, selectColumn } from '../../db/rows'
import { type Observation, parseObservation } from '../../observations'
import { memoized } from '../../support/collections'
import { merged, type Place, type Probe } from './twins'

export interface Filing {
  keys: string[]
  places: Place[]
}

export const emptyFiling = (): Filing => ({ keys: [], places: [] })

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

/** An observation has none until it is taken in, nor once it is set aside. */
export async function readFilings(db: Queryable, ids: string[]): Promise<Map<string, Filing>> {
  const filings = new Map<string, Filing>()
  if (ids.length === 0) return filings
  const { rows } = await db.query<Place & { observation: string; link: string | null }>(
    `SELECT observation, NULL AS link, key::float8, at::float8, relay FROM correlator.twin WHERE observation = ANY($1)
     UNION ALL SELECT observation, key, NULL, NULL, NULL FROM correlator.link WHERE observation = ANY($1)`,
    [ids],
  )
  for (const { observation, link, ...place } of rows) {
    const filing = memoized(filings, observation, emptyFiling)
    if (link === null) filing.places.push(place)
    else filing.keys.push(link)
  }
  return filings
}

/** Resolves to the keys that they had. */
export async function deleteFilings(db: Queryable, ids: string[]): Promise<string[]> {
  if (ids.length === 0) return []
  const sql = `
    WITH places AS (DELETE FROM correlator.twin WHERE observation = ANY($1))
    DELETE FROM correlator.link WHERE observation = ANY($1) RETURNING key`
  return selectColumn(db, sql, [ids])
}

export async function insertFilings(db: Queryable, filings: [string, Filing][]): Promise<void> {
  const links = filings.flatMap(([observation, { keys }]) => keys.map((key) => ({ key, observation })))
  const twins = filings.flatMap(([observation, { places }]) => places.map((place) => ({ ...place, observation })))
  await insertRows(db, 'correlator.link', links)
  await insertRows(db, 'correlator.twin', twins)
}
