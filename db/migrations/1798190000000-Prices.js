// Hourly prices, the dollar values that follow from them, and more for BI tools to read.
const VALUES = {
  transfer: ['value_usd'],
  transfer_asset: ['value_usd', 'value_moved_usd', 'value_received_usd'],
  fee: ['value_usd'],
  trap: ['value_usd'],
}

/** Rows of format 2 have no `amount_moved` until they are derived again. */
const MOVED = "coalesce(amount_moved, CASE WHEN status <> 'FAILED' OR failed_hop IS NOT NULL THEN amount_sent END)"

const sumOf = (usd, unpriced) => `CASE WHEN sum(${usd}) > 0 OR sum(${unpriced}) = 0 THEN trim_scale(sum(${usd})) END`

/** Each view's released columns, those that it gains, and the rest of its query. */
const VIEWS = {
  transfers: [
    `id, kind::text, status::text, error, finalized, origin_chain_id AS origin, destination_chain_id AS destination,
     sender, signer, beneficiary, extrinsic_hash, call, seen_at, sent_at, received_at,
     CASE WHEN status = 'DELIVERED' THEN extract(epoch FROM received_at - sent_at) END AS delivery_seconds`,
    'funds_state::text, value_usd',
    'FROM transfer',
  ],
  transfer_assets: [
    `transfer_id, own.seen_at, asset_id AS asset, symbol, decimals, amount_sent, amount_received,
     bi.units(amount_sent, decimals) AS units_sent, bi.units(amount_received, decimals) AS units_received`,
    `${MOVED} AS amount_moved, bi.units(${MOVED}, decimals) AS units_moved, own.value_usd, value_moved_usd, value_received_usd`,
    'FROM transfer_asset own JOIN asset ON asset.id = asset_id LEFT JOIN transfer ON transfer.id = transfer_id',
  ],
  fees: [
    'transfer_id, fee.kind::text, chain_id AS chain, asset_id AS asset, symbol, amount, bi.units(amount, decimals) AS units',
    '(SELECT seen_at FROM transfer WHERE id = transfer_id), value_usd',
    'FROM fee JOIN asset ON asset.id = asset_id',
  ],
  open_traps: [
    `transfer_id, trapped_at, chain_id AS chain, hash, claimer, asset_id AS asset, symbol, amount,
     bi.units(amount, decimals) AS units`,
    'value_usd',
    'FROM trap JOIN asset ON asset.id = asset_id WHERE NOT claimed',
  ],
  hourly_routes: [
    `period AS hour, origin, nullif(destination, '') AS destination, sum(count)::bigint AS transfers,
     coalesce(sum(count) FILTER (WHERE status = 'DELIVERED'), 0)::bigint AS delivered,
     coalesce(sum(count) FILTER (WHERE status = 'FAILED'), 0)::bigint AS failed`,
    `${sumOf('sent_usd', 'unpriced')} AS sent_usd, sum(unpriced)::bigint AS unpriced`,
    "FROM rollup.transfers WHERE grain = 'hour' AND asset = '' GROUP BY period, origin, destination",
  ],
  hourly_volumes: [
    `period AS hour, origin, nullif(destination, '') AS destination, sums.asset, symbol,
     sum(sent) AS amount_sent, sum(received) AS amount_received,
     bi.units(sum(sent), decimals) AS units_sent, bi.units(sum(received), decimals) AS units_received`,
    `${sumOf('sent_usd', 'unpriced')} AS sent_usd, ${sumOf('received_usd', 'unpriced')} AS received_usd,
     sum(unpriced)::bigint AS unpriced`,
    `FROM rollup.transfers sums JOIN asset ON asset.id = sums.asset COLLATE "default"
     WHERE grain = 'hour' GROUP BY period, origin, destination, sums.asset, symbol, decimals`,
  ],
}

module.exports = class Prices1798190000000 {
  name = 'Prices1798190000000'

  async up(db) {
    for (const [table, columns] of Object.entries(VALUES)) {
      await db.query(`ALTER TABLE ${table} ${columns.map((column) => `ADD ${column} numeric`).join(', ')}`)
    }
    await db.query(`
      CREATE INDEX "IDX_72fce36a9bd7f2c9cbad199200" ON transfer (value_usd);
      CREATE INDEX "IDX_d3bff2c245038ceb635dbdaa8f" ON trap (trapped_at);

      CREATE SCHEMA market;
      CREATE TABLE market.price (
        asset varchar, hour timestamptz, usd numeric NOT NULL CHECK (usd > 0), source text NOT NULL, price_id text,
        PRIMARY KEY (asset, hour)
      );
      -- The hours in which an asset moved with no price, and when to ask the sources again.
      CREATE TABLE market.wanted (
        asset varchar, hour timestamptz, due_at timestamptz NOT NULL DEFAULT now(), PRIMARY KEY (asset, hour)
      );
      -- The prices that the correlator has yet to apply. With no key, a writer never waits for it.
      CREATE TABLE market.changed (asset varchar NOT NULL, hour timestamptz NOT NULL);
      CREATE INDEX ON market.changed (hour);
      -- The sources in the config, each with the time of its last call if that failed.
      CREATE TABLE market.source (name text PRIMARY KEY, failed_at timestamptz);

      CREATE FUNCTION market.usd(amount numeric, of_asset varchar, at timestamptz) RETURNS numeric
        LANGUAGE sql STABLE STRICT AS $$
          SELECT trim_scale(bi.units(amount, decimals) * usd) FROM market.price, asset
          WHERE price.asset = of_asset AND hour = date_trunc('hour', at, 'UTC') AND asset.id = of_asset
        $$;

      CREATE FUNCTION market.note_price() RETURNS trigger LANGUAGE plpgsql AS $$
      BEGIN
        INSERT INTO market.changed VALUES (coalesce(NEW.asset, OLD.asset), coalesce(NEW.hour, OLD.hour));
        RETURN NULL;
      END $$;
      CREATE TRIGGER note AFTER INSERT OR UPDATE OF usd OR DELETE ON market.price
        FOR EACH ROW EXECUTE FUNCTION market.note_price();

      CREATE FUNCTION market.note_decimals() RETURNS trigger LANGUAGE plpgsql AS $$
      BEGIN
        INSERT INTO market.changed SELECT asset, hour FROM market.price WHERE asset = NEW.id;
        RETURN NULL;
      END $$;
      CREATE TRIGGER note AFTER UPDATE OF decimals ON asset
        FOR EACH ROW WHEN (OLD.decimals IS DISTINCT FROM NEW.decimals) EXECUTE FUNCTION market.note_decimals();

      ALTER TABLE rollup.transfers
        ADD sent_usd numeric NOT NULL DEFAULT 0, ADD received_usd numeric NOT NULL DEFAULT 0,
        ADD unpriced bigint NOT NULL DEFAULT 0;
      ALTER TABLE rollup.fees ADD usd numeric NOT NULL DEFAULT 0, ADD priced bigint NOT NULL DEFAULT 0`)

    // No stored transfer has a price yet, so each that moved funds is left out of the dollar sums.
    await db.query(`
      UPDATE rollup.transfers sums SET unpriced = moving.count FROM (
        SELECT grain, date_trunc(grain, seen_at, 'UTC') AS period, origin_chain_id AS origin,
               coalesce(destination_chain_id, '') AS destination, asset, kind, status, coalesce(error, '') AS error,
               CASE WHEN status = 'DELIVERED' AND sent_at IS NOT NULL AND received_at IS NOT NULL
                    THEN greatest(round(extract(epoch FROM received_at - sent_at)), 0) ELSE -1 END AS seconds,
               count(*)
        FROM transfer, unnest(ARRAY['hour', 'day']) grain, LATERAL (
          SELECT DISTINCT unnest(ARRAY[asset_id, '']) AS asset FROM transfer_asset
          WHERE transfer_id = transfer.id AND (${MOVED} > 0 OR amount_received > 0)
        ) shares
        WHERE digest IS NOT NULL GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9
      ) moving
      WHERE (sums.grain, sums.period, sums.origin, sums.destination, sums.asset, sums.kind, sums.status, sums.error, sums.seconds)
          = (moving.grain, moving.period, moving.origin, moving.destination, moving.asset, moving.kind, moving.status,
             moving.error, moving.seconds);

      INSERT INTO market.wanted (asset, hour)
      SELECT asset, period FROM rollup.transfers WHERE grain = 'hour' AND asset <> '' AND period > 'epoch'
      UNION SELECT fee_asset, period FROM rollup.fees WHERE grain = 'hour' AND asset = '' AND period > 'epoch'
      UNION SELECT asset_id, date_trunc('hour', trapped_at, 'UTC') FROM trap WHERE trapped_at > 'epoch'`)

    for (const [name, [released, added, rest]] of Object.entries(VIEWS)) {
      await db.query(`CREATE OR REPLACE VIEW bi.${name} AS SELECT ${released}, ${added} ${rest}`)
    }
    await db.query(`
      CREATE VIEW bi.movements AS
        SELECT transfer_id, seen_at, index, movement.kind::text, fee_kind::text, chain_id AS chain, account, asset_id AS asset,
               symbol, amount, bi.units(amount, decimals) AS units, trim_scale(bi.units(amount, decimals) * usd) AS value_usd
        FROM movement JOIN transfer ON transfer.id = transfer_id JOIN asset ON asset.id = asset_id
        LEFT JOIN market.price ON price.asset = asset_id AND hour = date_trunc('hour', seen_at, 'UTC');
      CREATE VIEW bi.hourly_fees AS
        SELECT period AS hour, origin, nullif(destination, '') AS destination, fee_kind AS kind, fee_chain AS chain,
               fee_asset AS asset, symbol, sum(amount) AS amount, bi.units(sum(amount), decimals) AS units,
               ${sumOf('usd', 'count - priced')} AS value_usd, sum(count - priced)::bigint AS unpriced
        FROM rollup.fees sums JOIN asset ON asset.id = fee_asset COLLATE "default"
        WHERE grain = 'hour' AND sums.asset = ''
        GROUP BY period, origin, destination, fee_kind, fee_chain, fee_asset, symbol, decimals;
      CREATE VIEW bi.prices AS SELECT hour, asset, usd, source FROM market.price`)
  }

  async down(db) {
    await db.query('DROP VIEW bi.movements, bi.hourly_fees; DROP SCHEMA market CASCADE')
    for (const [name, [released, , rest]] of Object.entries(VIEWS)) {
      await db.query(`DROP VIEW bi.${name}; CREATE VIEW bi.${name} AS SELECT ${released} ${rest}`)
    }
    for (const [table, columns] of Object.entries(VALUES)) {
      await db.query(`ALTER TABLE ${table} ${columns.map((column) => `DROP ${column}`).join(', ')}`)
    }
    await db.query(`
      DROP INDEX "IDX_d3bff2c245038ceb635dbdaa8f";
      ALTER TABLE rollup.transfers DROP sent_usd, DROP received_usd, DROP unpriced;
      ALTER TABLE rollup.fees DROP usd, DROP priced`)
  }
}
