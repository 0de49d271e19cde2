// Adds the audit of backings: the entities that the API serves, the audit's own tables, and the views for analysts.
const ENTITIES = `
  CREATE TABLE backing (
    id varchar CONSTRAINT "PK_4cbb5b5744582c67cb226b179e3" PRIMARY KEY, chain_id varchar, asset_id varchar,
    issued numeric NOT NULL, in_flight numeric NOT NULL, trapped numeric NOT NULL, difference numeric,
    findings_total numeric NOT NULL, state varchar(7) NOT NULL, reason text
  );
  CREATE TABLE reserve (
    id varchar CONSTRAINT "PK_619d1e12dbedbe126620cac8240" PRIMARY KEY, backing_id varchar, chain_id varchar,
    account text NOT NULL, amount numeric NOT NULL
  );
  CREATE TABLE finding (
    id varchar CONSTRAINT "PK_a904dfcf401ccfbaa60bb6eec29" PRIMARY KEY, backing_id varchar, chain_id varchar,
    kind varchar(17) NOT NULL, block integer NOT NULL, time timestamptz NOT NULL, amount numeric NOT NULL
  );
  CREATE TABLE transfer_finding (
    id varchar CONSTRAINT "PK_cebaa798cf63ef578e51bf6933e" PRIMARY KEY, transfer_id varchar, finding_id varchar
  );
  CREATE INDEX "IDX_82038e50b582962aa5aafbf722" ON finding (chain_id, block);
  CREATE INDEX "IDX_f4add2d79ad8314547b766bae4" ON finding (kind, time);
  ALTER TABLE finding ADD CONSTRAINT "FK_c29189a1fd13f03decba4355274" FOREIGN KEY (chain_id) REFERENCES chain (id)`

/** Each entry has a table, the table that it refers to, and the hash by which TypeORM names the key and its index. */
const REFERENCES = [
  ['backing', 'chain', '855fa52d930d13212271e1b98a3'],
  ['backing', 'asset', '3097ac90c181fb49c49f1f7b66a'],
  ['reserve', 'backing', '96f9cfdbec4261344058514f5ae'],
  ['reserve', 'chain', '463ac77c15fb52c4c6ca90e7ed9'],
  ['finding', 'backing', '2dcca6663ad10b81e13310dcec6'],
  ['transfer_finding', 'transfer', 'baff04abc1ffd29412e89ef6a62'],
  ['transfer_finding', 'finding', 'c8517299f8a0d8c8186c86685e7'],
]

/** The tables that processors write. A figure is stored only for a block in which it changed. */
const READINGS = `
  CREATE SCHEMA audit;
  CREATE TABLE audit.cursor (
    chain text PRIMARY KEY, start integer NOT NULL, start_time timestamptz, height integer NOT NULL, time timestamptz,
    checked integer NOT NULL, is_on boolean NOT NULL, expected_mints text[] NOT NULL, problem text
  );
  CREATE TABLE audit.gauge (chain text, backing text, role text, account text, PRIMARY KEY (chain, backing, role));
  CREATE INDEX ON audit.gauge (backing);
  CREATE TABLE audit.figure (
    chain text, backing text, role text, block integer, time timestamptz NOT NULL, amount numeric, problem text,
    drops_traps boolean, PRIMARY KEY (chain, backing, role, block)
  );
  CREATE INDEX ON audit.figure (chain, block);
  CREATE INDEX ON audit.figure (chain, backing, role, time)`

/** Only such a leg can be in flight at the end of an hour. */
const SPANS_HOURS = `sent_time IS NOT NULL AND
  date_trunc('hour', sent_time AT TIME ZONE 'UTC') IS DISTINCT FROM date_trunc('hour', run_time AT TIME ZONE 'UTC')`

/** The tables that the correlator writes. */
const DERIVED = `
  CREATE TABLE audit.progress (chain text PRIMARY KEY, height integer NOT NULL, time timestamptz);
  CREATE TABLE audit.leg (
    transfer_id varchar NOT NULL, backing text, asset text, via text, from_chain text, to_chain text,
    sent_block integer, sent_time timestamptz, sent_least numeric, sent_most numeric,
    run_block integer, run_time timestamptz, run_least numeric, run_most numeric,
    stranded numeric NOT NULL, unseen_fee numeric NOT NULL, is_irregular boolean NOT NULL
  );
  CREATE INDEX ON audit.leg (transfer_id);
  CREATE INDEX ON audit.leg (from_chain, sent_block);
  CREATE INDEX ON audit.leg (to_chain, run_block);
  CREATE INDEX ON audit.leg (backing, run_time);
  CREATE INDEX ON audit.leg (backing) WHERE is_irregular;
  CREATE INDEX ON audit.leg (backing, run_time) WHERE sent_block IS NULL;
  CREATE INDEX ON audit.leg (backing, run_time) WHERE ${SPANS_HOURS};
  -- The traps that left their chain's supply.
  CREATE TABLE audit.dropped_trap (
    id varchar PRIMARY KEY, backing text NOT NULL, chain text NOT NULL, block integer NOT NULL, time timestamptz,
    amount numeric NOT NULL
  );
  CREATE INDEX ON audit.dropped_trap (backing);
  CREATE INDEX ON audit.dropped_trap (chain, block);
  -- The backings that are compared at earlier blocks than the latest ones, because one of their chains is behind.
  CREATE TABLE audit.held_back (backing text PRIMARY KEY, time timestamptz);
  CREATE TABLE audit.setup (digest text NOT NULL);
  -- The findings for which a webhook has been queued.
  CREATE TABLE audit.told (endpoint text, finding text, PRIMARY KEY (endpoint, finding));
  -- The blocks that must be compared again.
  CREATE TABLE audit.stale (chain text NOT NULL, block integer NOT NULL, backing text);

  CREATE FUNCTION audit.note_legs() RETURNS trigger LANGUAGE plpgsql AS $$
  BEGIN
    INSERT INTO audit.stale
    SELECT DISTINCT side.chain, block, backing
    FROM changed, LATERAL (VALUES (from_chain, sent_block), (to_chain, run_block)) side (chain, block)
    JOIN audit.progress USING (chain) JOIN audit.cursor USING (chain)
    WHERE block <= progress.height AND (block > start OR run_block IS NULL OR sent_block IS NULL);
    RETURN NULL;
  END $$;
  CREATE TRIGGER note_added AFTER INSERT ON audit.leg REFERENCING NEW TABLE AS changed
    FOR EACH STATEMENT EXECUTE FUNCTION audit.note_legs();
  CREATE TRIGGER note_removed AFTER DELETE ON audit.leg REFERENCING OLD TABLE AS changed
    FOR EACH STATEMENT EXECUTE FUNCTION audit.note_legs();

  -- A leg that has not run may have run unseen: before the receiver's first block, or as an arrival that has no known send.
  CREATE VIEW audit.sent_leg AS
    SELECT leg.*, run_block IS NULL AND sent_time >= (SELECT first_time FROM indexed_range WHERE id = to_chain) AND NOT EXISTS (
      SELECT FROM audit.leg orphan WHERE orphan.backing = leg.backing AND orphan.sent_block IS NULL
        AND orphan.run_time >= leg.sent_time AND orphan.to_chain = leg.to_chain AND orphan.run_most = leg.sent_least
    ) AS is_awaited
    FROM audit.leg`

const LATEST_PRICE = `
  LEFT JOIN LATERAL (SELECT hour, usd FROM market.price WHERE asset = asset_id ORDER BY hour DESC LIMIT 1) price ON true`

const usd = (amount) => `trim_scale(bi.units(${amount}, decimals) * usd)`

const VIEWS = `
  CREATE VIEW bi.backings AS
    SELECT backing.id, chain_id AS chain, asset_id AS asset, symbol, decimals, state::text, reason, issued,
           (SELECT coalesce(sum(amount), 0) FROM reserve WHERE backing_id = backing.id) AS reserves,
           in_flight, trapped, difference, findings_total, ${usd('issued')} AS issued_usd,
           ${usd('difference')} AS difference_usd, hour AS priced_at,
           least(
             (SELECT min(time) FROM audit.gauge JOIN audit.progress USING (chain) WHERE gauge.backing = backing.id),
             (SELECT time FROM audit.held_back WHERE held_back.backing = backing.id)
           ) AS as_of
    FROM backing JOIN asset ON asset.id = asset_id ${LATEST_PRICE};

  CREATE VIEW bi.findings AS
    SELECT finding.id, finding.time, kind::text, finding.chain_id AS chain, block, backing_id AS backing,
           backing.chain_id AS holder, asset_id AS asset, symbol, amount, bi.units(amount, decimals) AS units,
           ${usd('amount')} AS value_usd,
           kind = 'UNBACKED_MINT' AND coalesce(asset_id = ANY(expected_mints), false) AS is_expected,
           (SELECT string_agg(transfer_id, ' ' ORDER BY transfer_id) FROM transfer_finding WHERE finding_id = finding.id) AS transfer_ids
    FROM finding JOIN backing ON backing.id = backing_id JOIN asset ON asset.id = asset_id
    LEFT JOIN audit.cursor ON cursor.chain = finding.chain_id
    LEFT JOIN market.price ON price.asset = asset_id AND hour = date_trunc('hour', finding.time, 'UTC');

  -- Each row has the figures at the end of its hour. The last hour is not over, so it has the backing's current figures.
  -- A message that ran by one chain's clock before it was sent by the other's counts as a negative amount in flight.
  CREATE VIEW bi.hourly_backings AS
    SELECT hours.hour, own.id AS backing, own.chain, own.asset, symbol, figures.*,
           ${usd('figures.issued')} AS issued_usd, ${usd('figures.difference')} AS difference_usd
    FROM bi.backings own
    CROSS JOIN LATERAL (SELECT date_trunc('hour', as_of, 'UTC') AS last_hour) bounds
    CROSS JOIN LATERAL generate_series((
      SELECT date_trunc('hour', max(start_time), 'UTC') FROM audit.gauge JOIN audit.cursor USING (chain) WHERE backing = own.id
    ), last_hour, interval '1 hour') hours (hour)
    CROSS JOIN LATERAL (SELECT hours.hour + interval '1 hour' AS ends) next
    CROSS JOIN LATERAL (
      SELECT own.issued, own.reserves, own.in_flight, own.trapped, own.difference WHERE hours.hour = last_hour
      UNION ALL
      SELECT read.issued, read.reserves, flying, held,
             CASE WHEN is_read AND state <> 'UNKNOWN' THEN read.reserves - read.issued - flying - held END
      FROM (
        SELECT coalesce(sum(amount) FILTER (WHERE role = 'supply'), 0) AS issued,
               coalesce(sum(amount) FILTER (WHERE role <> 'supply'), 0) AS reserves,
               count(problem) = 0 AND count(amount) FILTER (WHERE role <> 'supply') > 0 AS is_read
        FROM audit.gauge, LATERAL (
          SELECT amount, problem FROM audit.figure
          WHERE (figure.chain, backing, role) = (gauge.chain, gauge.backing, gauge.role) AND time < ends
          ORDER BY time DESC, block DESC LIMIT 1
        ) latest WHERE backing = own.id
      ) read, (
        SELECT coalesce(sum(CASE WHEN sent_time < ends AND coalesce(run_time >= ends, is_awaited) THEN sent_least
                                 WHEN sent_time >= ends AND run_time < ends THEN -sent_least END), 0) AS flying
        FROM audit.sent_leg WHERE backing = own.id AND ${SPANS_HOURS} AND (run_time IS NULL OR run_time >= hours.hour)
      ) legs, (
        SELECT coalesce(sum(dropped.amount), 0) AS held FROM audit.dropped_trap dropped JOIN trap USING (id)
        WHERE backing = own.id AND dropped.time < ends AND coalesce(claimed_at >= ends, true)
      ) traps
      WHERE hours.hour < last_hour
    ) figures
    LEFT JOIN market.price ON price.asset = own.asset AND price.hour = hours.hour`

/** To the API, each of these functions of a row is a column. Each entry has its table, its name and its type. */
const OF_ROWS = [
  ['backing', 'as_of', 'timestamptz'],
  ['backing', 'priced_at', 'timestamptz'],
  ['backing', 'issued_usd', 'numeric'],
  ['backing', 'difference_usd', 'numeric'],
  ['finding', 'value_usd', 'numeric'],
  ['finding', 'is_expected', 'boolean'],
]

module.exports = class Backings1798700100000 {
  name = 'Backings1798700100000'

  async up(db) {
    await db.query(ENTITIES)
    for (const [table, other, hash] of REFERENCES) {
      await db.query(`
        CREATE INDEX "IDX_${hash.slice(0, -1)}" ON ${table} (${other}_id);
        ALTER TABLE ${table} ADD CONSTRAINT "FK_${hash}" FOREIGN KEY (${other}_id) REFERENCES ${other} (id)`)
    }
    for (const sql of [READINGS, DERIVED, VIEWS]) await db.query(sql)
    for (const [table, name, type] of OF_ROWS) {
      await db.query(`
        CREATE FUNCTION ${name}(${table}) RETURNS ${type} LANGUAGE sql STABLE
        AS 'SELECT ${name} FROM bi.${table}s WHERE id = $1.id'`)
    }
    await db.query(`
      CREATE FUNCTION account_label(reserve) RETURNS text LANGUAGE sql STABLE AS 'SELECT bi.label($1.chain_id, $1.account)'`)
  }

  async down(db) {
    await db.query('DROP TABLE transfer_finding, finding, reserve, backing CASCADE; DROP SCHEMA audit CASCADE')
  }
}
