// The correlator's inbox and waiting list get a column for the kind of each row. Until now the kind was a prefix of the
// chain's id, and the inbox's order was a sum with the row's time.
const announce = (columns, values) => `
  CREATE OR REPLACE FUNCTION correlator.announce() RETURNS trigger LANGUAGE plpgsql AS $$
  BEGIN
    INSERT INTO correlator.inbox (observation, ${columns})
    SELECT id, ${values} FROM (
      SELECT id, body ->> 'chain' AS chain, coalesce((body ->> 'time')::bigint, 0) AS time,
             current_setting('waybill.is_history', true) = 'on' AS is_history
      FROM changed
    ) rows;
    RETURN NULL;
  END $$`

const rederive = (columns, values) => `
  CREATE OR REPLACE FUNCTION correlator.rederive() RETURNS void LANGUAGE sql AS $$
    INSERT INTO correlator.inbox (observation, ${columns})
    SELECT id, ${values} FROM (
      SELECT id, body ->> 'chain' AS chain, coalesce((body ->> 'time')::bigint, 0) AS time FROM observation
    ) rows
  $$`

const indexedUntil = (condition) => `
  CREATE OR REPLACE FUNCTION awaited_chain_indexed_until(transfer) RETURNS timestamptz LANGUAGE sql STABLE AS $$
    SELECT least(time, (SELECT to_timestamp(min(inbox.time) / 1000.0) FROM correlator.inbox WHERE ${condition}))
    FROM indexed_range WHERE id = $1.awaited_chain_id
  $$`

const INBOX = `
  -- The correlator takes the kinds in this order. src/correlator/store/backlog.ts explains each one.
  CREATE TYPE correlator.inbox_kind AS ENUM ('urgent', 'new', 'history', 'rederive');
  DROP INDEX correlator.inbox_time_idx, correlator.inbox_chain_time_idx;
  ALTER TABLE correlator.inbox ADD kind correlator.inbox_kind NOT NULL DEFAULT 'new';
  ALTER TABLE correlator.inbox ALTER kind DROP DEFAULT;
  UPDATE correlator.inbox SET kind = 'history', chain = substr(chain, length('history ') + 1), time = 2e15 - time
  WHERE chain LIKE 'history %';
  UPDATE correlator.inbox SET
    kind = CASE WHEN time < 0 THEN 'urgent' ELSE 'rederive' END::correlator.inbox_kind,
    chain = split_part(observation, '-', 1), time = CASE WHEN time < 0 THEN 0 ELSE abs(time - 4e15) END
  WHERE chain = '';
  CREATE INDEX ON correlator.inbox (kind, time);
  CREATE INDEX ON correlator.inbox (chain, kind, time)`

const WAITING = `
  CREATE TYPE correlator.wait_kind AS ENUM ('time', 'finality', 'history');
  DROP INDEX correlator.waiting_chain_due_idx;
  ALTER TABLE correlator.waiting DROP CONSTRAINT waiting_pkey, ADD kind correlator.wait_kind NOT NULL DEFAULT 'time';
  UPDATE correlator.waiting SET
    kind = CASE WHEN chain LIKE 'final %' THEN 'finality' ELSE 'history' END::correlator.wait_kind,
    chain = split_part(chain, ' ', 2)
  WHERE chain LIKE '% %';
  ALTER TABLE correlator.waiting ALTER kind DROP DEFAULT, ADD PRIMARY KEY (observation, chain, kind);
  CREATE INDEX ON correlator.waiting (chain, kind, due)`

module.exports = class QueueKinds1798560000000 {
  name = 'QueueKinds1798560000000'

  async up(db) {
    const kind = "CASE WHEN is_history THEN 'history' ELSE 'new' END::correlator.inbox_kind"
    await db.query(INBOX)
    await db.query(WAITING)
    await db.query(announce('kind, chain, time', `${kind}, chain, time`))
    await db.query(rederive('kind, chain, time', "'rederive', chain, time"))
    await db.query(indexedUntil("chain = indexed_range.id AND kind = 'new'"))
  }

  async down(db) {
    const chain = "CASE WHEN is_history THEN 'history ' || chain ELSE chain END"
    await db.query(announce('chain, time', `${chain}, CASE WHEN is_history THEN 2e15 - time ELSE time END`))
    await db.query(rederive('chain, time', "'', 4e15 + time"))
    await db.query(indexedUntil('chain = indexed_range.id'))
    await db.query(`
      UPDATE correlator.inbox SET
        chain = CASE kind WHEN 'history' THEN 'history ' || chain ELSE '' END,
        time = CASE kind WHEN 'history' THEN 2e15 - time WHEN 'rederive' THEN 4e15 - time ELSE -1 END
      WHERE kind <> 'new';
      ALTER TABLE correlator.inbox DROP kind;
      CREATE INDEX ON correlator.inbox (time);
      CREATE INDEX ON correlator.inbox (chain, time);

      UPDATE correlator.waiting SET chain = CASE kind WHEN 'finality' THEN 'final ' ELSE 'history ' END || chain
      WHERE kind <> 'time';
      ALTER TABLE correlator.waiting DROP kind, ADD PRIMARY KEY (observation, chain);
      CREATE INDEX ON correlator.waiting (chain, due);
      DROP TYPE correlator.inbox_kind, correlator.wait_kind`)
  }
}
