// Writes the chains, the assets, and what each chain calls them.
import type { AssetList } from '../../assets'
import type { Queryable } from '../../db/connection'
import { insertRows, selectColumn } from '../../db/rows'
import { type Observation, ofKind } from '../../observations'
import { distinct, groupBy } from '../../support/collections'
import { labelOf, latestOf, localAssetIdOf, type LocalLabel, profileOf } from '../catalogue/labels'
import { linkedTo, readObservations } from './index-entries'
import { subjectsOf } from './keys'

const USE_CONFIGURED_NAMES = `
  UPDATE chain SET name = configured_name FROM indexed_range range
  WHERE chain.id = ANY($1) AND range.id = chain.id AND configured_name IS NOT NULL`

function chainRow(id: string, observations: Observation[]) {
  const own = ofKind(observations, 'profile').filter(({ chain }) => chain === id)
  const { name, ss58Prefix, accountBytes } = profileOf(id, own)
  return { id, name, ss58_prefix: ss58Prefix, account_bytes: accountBytes }
}

export async function insertChains(db: Queryable, chains: string[]): Promise<void> {
  const rows = chains.map((id) => chainRow(id, []))
  // Format 1 stored only a chain's name, so the other columns are filled in here.
  const filled = `DO UPDATE SET name = coalesce(chain.name, excluded.name), ss58_prefix = excluded.ss58_prefix,
    account_bytes = excluded.account_bytes WHERE chain.account_bytes IS NULL AND excluded.account_bytes IS NOT NULL`
  await insertRows(db, 'chain', rows, `ON CONFLICT (id) ${filled}`)
}

export async function insertAssets(db: Queryable, assets: string[], list: AssetList): Promise<void> {
  const rows = assets.map((id) => ({ id, ...list.labelOf(id) }))
  await insertRows(db, 'asset', rows, 'ON CONFLICT DO NOTHING')
  // An asset's id names the chain that issues it.
  await insertChains(db, distinct(assets.map((id) => id.split('/')[0])))
}

/** Writes these chains again, with the names that the config gives them. `observations` must include their profiles. */
async function updateChains(db: Queryable, chains: string[], observations: Observation[]): Promise<void> {
  if (chains.length === 0) return
  const rows = chains.map((id) => chainRow(id, observations))
  // Format 1 stored a chain's name without a profile.
  const updated = `name = coalesce(excluded.name, chain.name), ss58_prefix = excluded.ss58_prefix,
    account_bytes = excluded.account_bytes`
  await insertRows(db, 'chain', rows, `ON CONFLICT (id) DO UPDATE SET ${updated}`)
  await db.query(USE_CONFIGURED_NAMES, [chains])
}

/** For chains that are new, or that the config may have renamed. */
export async function refreshChains(db: Queryable, chains: string[]): Promise<void> {
  if (chains.length === 0) return
  const keys = chains.map((id) => `profile ${id}`)
  await updateChains(db, chains, await readObservations(db, await linkedTo(db, keys)))
}

/** `observations` must include every listing and profile that is linked to `keys`. */
export async function updateCatalogue(db: Queryable, keys: string[], observations: Observation[], list: AssetList) {
  await updateChains(db, subjectsOf(keys, 'profile'), observations)

  const currencies = subjectsOf(keys, 'listing')
  if (currencies.length === 0) return
  const before = await selectColumn(db, 'DELETE FROM local_asset WHERE id = ANY($1) RETURNING asset_id', [currencies])
  const listings = latestOf(ofKind(observations, 'listing')).filter(({ asset }) => asset)
  const assets = distinct([...before, ...listings.map(({ asset }) => asset)])
  await insertChains(db, distinct(listings.map(({ chain }) => chain)))
  await insertAssets(db, assets, list)
  const rows = listings.map((listing) => {
    const { chain, asset, pallet, localId, xc20Address, name, symbol, decimals } = listing
    return {
      id: localAssetIdOf(listing),
      chain_id: chain,
      asset_id: asset,
      pallet,
      local_id: localId,
      xc20_address: xc20Address,
      name,
      symbol,
      decimals,
    }
  })
  await insertRows(db, 'local_asset', rows, 'ON CONFLICT DO NOTHING')
  await relabel(db, assets, list)
}

async function relabel(db: Queryable, assets: string[], list: AssetList): Promise<void> {
  const { rows } = await db.query<LocalLabel & { asset: string }>(
    `SELECT id, asset_id AS asset, chain_id AS chain, xc20_address AS "xc20Address", name, symbol, decimals
     FROM local_asset WHERE asset_id = ANY($1)`,
    [assets],
  )
  const local = groupBy(rows, ({ asset }) => asset)
  const labelled = assets.map((id) => ({ id, ...labelOf(id, local.get(id) ?? [], list.labelOf(id)) }))
  const updated = 'name = excluded.name, symbol = excluded.symbol, decimals = excluded.decimals'
  await insertRows(db, 'asset', labelled, `ON CONFLICT (id) DO UPDATE SET ${updated}`)
}
