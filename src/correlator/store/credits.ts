// Appends to the feed of credits. Only `waybill forget` removes a row, and only a row's transfer is ever changed.
import type { AssetList } from '../../assets'
import type { Queryable } from '../../db/connection'
import { dateOf, insertRows, selectColumn } from '../../db/rows'
import type { Observation } from '../../observations'
import { byId, distinct, groupBy } from '../../support/collections'
import { log } from '../../support/log'
import { type Credit, creditsIn } from '../credits/credits'
import { type Coverage, finalityWaitsOf, type Wait } from '../matching/coverage'
import { insertAssets, insertChains } from './catalogue'

type StoredCredit = Pick<Credit, 'id' | 'observation' | 'chain' | 'block' | 'account' | 'amount'> & {
  transfer: string | null
}

const STORED = `
  SELECT id, observation, chain_id AS chain, block, account, amount::text, transfer_id AS transfer
  FROM credit WHERE observation = ANY($1)`

const RELINK = `
  UPDATE credit SET transfer_id = owner.transfer FROM unnest($1::text[], $2::text[]) owner (id, transfer)
  WHERE credit.id = owner.id`

const LAST_POSITION = `
  SELECT greatest((SELECT max(position) FROM credit), (SELECT max(position) FROM correlator.forgotten_credits), 0)`

/** What one batch of the correlator has derived. */
export interface Batch {
  /** The ids of the observations that were added, changed or removed. */
  changed: string[]
  /** Those of them that exist, and all others that were derived again with them. */
  observations: Observation[]
  /** The transfer of each observation, by their ids. */
  ownerOf: Map<string, string>
  coverage: Coverage
}

/** Returns a wait for each observation whose credits must wait until its block is finalized. */
export async function updateCredits(db: Queryable, batch: Batch, list: AssetList): Promise<Wait[]> {
  const { observations, ownerOf, coverage } = batch
  const changed = new Set(batch.changed)
  const { rows } = await db.query<StoredCredit>(STORED, [distinct([...changed, ...observations.map(({ id }) => id)])])
  const stored = groupBy(rows, ({ observation }) => observation)

  const waits: Wait[] = []
  const fresh: Credit[] = []
  const toCheck = rows.filter(({ observation }) => changed.has(observation))
  const unconfirmed = new Set(toCheck)
  for (const observation of observations.toSorted(byId)) {
    const own = stored.get(observation.id)
    if (own && !changed.has(observation.id)) continue
    const untilFinal = finalityWaitsOf([observation], coverage)
    for (const credit of creditsIn(observation)) {
      // A credit of format 3 has another id once its block is read again, so it is recognized by what it paid.
      const same = own?.find(
        (row) => unconfirmed.has(row) && row.account === credit.account && row.amount === credit.amount,
      )
      if (same) unconfirmed.delete(same)
      else if (untilFinal.length === 0) fresh.push(credit)
      else waits.push(...untilFinal)
    }
  }

  const moved = rows.filter(({ observation, transfer }) => (ownerOf.get(observation) ?? null) !== transfer)
  if (moved.length > 0) {
    await db.query(RELINK, [moved.map(({ id }) => id), moved.map(({ observation }) => ownerOf.get(observation))])
  }
  await append(db, fresh, ownerOf, list)
  await reportUnconfirmed(db, toCheck, [...unconfirmed])
  return waits
}

/** The correlator is the only writer, so positions rise in the order of commits, and no reader's cursor can pass a row. */
async function append(db: Queryable, credits: Credit[], ownerOf: Map<string, string>, list: AssetList): Promise<void> {
  if (credits.length === 0) return
  await insertChains(db, distinct(credits.map(({ chain }) => chain)))
  await insertAssets(db, distinct(credits.map(({ asset }) => asset)), list)
  const [last = '0'] = await selectColumn(db, LAST_POSITION, [])
  const rows = credits
    .toSorted((a, b) => (a.time ?? 0) - (b.time ?? 0))
    .map(({ chain, asset, eventIndex, time, ...credit }, at) => ({
      ...credit,
      position: Number(last) + 1 + at,
      chain_id: chain,
      asset_id: asset,
      event_index: eventIndex,
      time: dateOf(time),
      transfer_id: ownerOf.get(credit.observation),
    }))
  await insertRows(db, 'credit', rows, 'ON CONFLICT (id) DO NOTHING')
}

/** A block that is read again may no longer show a stored credit. An exchange may have acted on it, so it becomes a fault. */
async function reportUnconfirmed(db: Queryable, checked: StoredCredit[], unconfirmed: StoredCredit[]) {
  const faultIdOf = ({ id }: StoredCredit) => `${id}-credit`
  if (checked.length > 0) await db.query('DELETE FROM fault WHERE id = ANY($1)', [checked.map(faultIdOf)])
  const faults = unconfirmed.map((credit) => {
    const message = `the credit ${credit.id} is in the feed, but its block no longer shows it. Check it on the chain`
    return { id: faultIdOf(credit), chain: credit.chain, block: credit.block, message }
  })
  for (const { chain, block, message } of faults) log.warn(`Block ${block} of ${chain}: ${message}.`)
  await insertRows(db, 'fault', faults)
}
