// HOLLAR was stored under two ids: the location of its contract, and the location that messages use. The second becomes
// its only id. Every observation is then derived again, which also applies this release's corrections to the ledger.
const ALIASES = `
  CREATE TEMP TABLE alias ON COMMIT DROP AS
  SELECT id AS old, split_part(id, '/', 1) || '/index:222' AS new FROM (
    SELECT 'polkadot:2034/account:0x531a654d1696ed52e7275a8cede955e82620f99a'
    UNION SELECT asset_id FROM local_asset
    WHERE chain_id LIKE '%:2034' AND local_id = '222' AND starts_with(asset_id, chain_id || '/account:')
  ) ids (id)`

/** The pattern matches the keys `asset` and `listedAsset`. A deposit's recipient may have the same id, and keeps it. */
const OBSERVATIONS = `
  UPDATE observation SET body = replace(body::text, 'sset": "' || old || '"', 'sset": "' || new || '"')::jsonb
  FROM alias WHERE strpos(body::text, 'sset": "' || old || '"') > 0`

/** The old id keeps its row in `asset`, to which transfers refer until they are derived again. No symbol finds it any more. */
const ROWS = `
  INSERT INTO asset (id, name, symbol, decimals)
  SELECT new, name, symbol, decimals FROM asset JOIN alias ON id = old ON CONFLICT DO NOTHING;
  UPDATE asset SET name = NULL, symbol = NULL FROM alias WHERE id = old;
  UPDATE local_asset SET asset_id = new FROM alias WHERE asset_id = old;
  UPDATE credit SET asset_id = new FROM alias WHERE asset_id = old;
  INSERT INTO market.price
  SELECT new, hour, usd, source, price_id FROM market.price JOIN alias ON asset = old ON CONFLICT DO NOTHING`

const DERIVE_AGAIN = `
  INSERT INTO correlator.inbox (observation, kind, chain, time)
  SELECT id, 'rederive', body ->> 'chain', coalesce((body ->> 'time')::bigint, 0) FROM observation
  WHERE NOT EXISTS (SELECT FROM correlator.inbox WHERE observation = observation.id AND kind IN ('urgent', 'rederive'))`

module.exports = class HollarAlias1798560100000 {
  name = 'HollarAlias1798560100000'

  async up(db) {
    for (const sql of [ALIASES, OBSERVATIONS, ROWS, DERIVE_AGAIN]) await db.query(sql)
  }

  /** Both ids are valid in the earlier format, so there is nothing to undo. */
  async down() {}
}
