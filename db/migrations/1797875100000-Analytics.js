// What the API needs beyond the entities: rollups, the feed of changes, computed fields, and views for BI tools.
module.exports = class Analytics1797875100000 {
  name = 'Analytics1797875100000'

  async up(db) {
    await db.query(`
      CREATE TABLE correlator.change (revision bigint PRIMARY KEY, changes text NOT NULL);
      -- Compressing a row that lives for seconds would only slow a backfill.
      ALTER TABLE correlator.change ALTER changes SET STORAGE EXTERNAL;

      -- A missing destination or error is '', and an unknown delivery time is -1, so that each can be part of a key.
      CREATE SCHEMA rollup;
      CREATE TABLE rollup.transfers (
        grain text COLLATE "C", period timestamptz, origin text COLLATE "C", destination text COLLATE "C",
        asset text COLLATE "C", kind text COLLATE "C", status text COLLATE "C", error text COLLATE "C", seconds integer,
        count bigint NOT NULL, sent numeric NOT NULL, received numeric NOT NULL,
        PRIMARY KEY (grain, period, origin, destination, asset, kind, status, error, seconds)
      );
      CREATE TABLE rollup.fees (
        grain text COLLATE "C", period timestamptz, origin text COLLATE "C", destination text COLLATE "C",
        asset text COLLATE "C", kind text COLLATE "C",
        fee_kind text COLLATE "C", fee_chain text COLLATE "C", fee_asset text COLLATE "C",
        count bigint NOT NULL, amount numeric NOT NULL,
        PRIMARY KEY (grain, period, origin, destination, asset, kind, fee_kind, fee_chain, fee_asset)
      );
      CREATE INDEX ON rollup.transfers (count) WHERE count = 0;
      CREATE INDEX ON rollup.fees (count) WHERE count = 0;

      -- Postgres reads transfer.is_final as is_final(transfer), so to the API these two are columns.
      CREATE FUNCTION is_final(transfer) RETURNS boolean LANGUAGE sql IMMUTABLE
        AS $$ SELECT $1.finalized AND $1.status IN ('DELIVERED', 'FAILED') $$;

      CREATE FUNCTION expected_at(pending transfer) RETURNS timestamptz LANGUAGE plpgsql STABLE AS $$
      BEGIN
        IF pending.status <> 'PENDING' THEN RETURN NULL; END IF;
        RETURN (
          SELECT pending.sent_at + make_interval(secs => min(seconds)) FROM (
            SELECT seconds, sum(count) OVER (ORDER BY seconds) AS faster, sum(count) OVER () AS total
            FROM rollup.transfers
            WHERE grain = 'day' AND period BETWEEN pending.sent_at - interval '192 hours' AND pending.sent_at
              AND origin = pending.origin_chain_id AND destination = pending.destination_chain_id
              AND asset = '' AND seconds >= 0
          ) times WHERE faster * 2 >= total
        );
      END $$;

      CREATE SCHEMA bi;
      CREATE FUNCTION bi.units(amount numeric, decimals integer) RETURNS numeric LANGUAGE sql IMMUTABLE
        AS $$ SELECT trim_scale(amount * ('1e-' || decimals)::numeric) $$;

      CREATE VIEW bi.transfers AS
        SELECT id, kind::text, status::text, error, finalized, origin_chain_id AS origin, destination_chain_id AS destination,
               sender, signer, beneficiary, extrinsic_hash, call, seen_at, sent_at, received_at,
               CASE WHEN status = 'DELIVERED' THEN extract(epoch FROM received_at - sent_at) END AS delivery_seconds
        FROM transfer;
      CREATE VIEW bi.transfer_assets AS
        SELECT transfer_id, seen_at, asset_id AS asset, symbol, decimals, amount_sent, amount_received,
               bi.units(amount_sent, decimals) AS units_sent, bi.units(amount_received, decimals) AS units_received
        FROM transfer_asset JOIN asset ON asset.id = asset_id;
      CREATE VIEW bi.fees AS
        SELECT transfer_id, kind::text, chain_id AS chain, asset_id AS asset, symbol, amount, bi.units(amount, decimals) AS units
        FROM fee JOIN asset ON asset.id = asset_id;
      CREATE VIEW bi.open_traps AS
        SELECT transfer_id, trapped_at, chain_id AS chain, hash, claimer, asset_id AS asset, symbol, amount,
               bi.units(amount, decimals) AS units
        FROM trap JOIN asset ON asset.id = asset_id WHERE NOT claimed;
      CREATE VIEW bi.hourly_routes AS
        SELECT period AS hour, origin, nullif(destination, '') AS destination, sum(count)::bigint AS transfers,
               coalesce(sum(count) FILTER (WHERE status = 'DELIVERED'), 0)::bigint AS delivered,
               coalesce(sum(count) FILTER (WHERE status = 'FAILED'), 0)::bigint AS failed
        FROM rollup.transfers WHERE grain = 'hour' AND asset = '' GROUP BY period, origin, destination;
      CREATE VIEW bi.hourly_volumes AS
        SELECT period AS hour, origin, nullif(destination, '') AS destination, sums.asset, symbol,
               sum(sent) AS amount_sent, sum(received) AS amount_received,
               bi.units(sum(sent), decimals) AS units_sent, bi.units(sum(received), decimals) AS units_received
        FROM rollup.transfers sums JOIN asset ON asset.id = sums.asset COLLATE "default"
        WHERE grain = 'hour' GROUP BY period, origin, destination, sums.asset, symbol, decimals;
    `)
  }

  async down(db) {
    await db.query('DROP SCHEMA bi, rollup CASCADE; DROP FUNCTION is_final, expected_at; DROP TABLE correlator.change')
  }
}
