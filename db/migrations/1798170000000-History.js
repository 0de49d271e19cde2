// A chain's range can grow backwards, and the correlator finds a message's twins by time.
const announce = (chain, time) => `
  CREATE OR REPLACE FUNCTION correlator.announce() RETURNS trigger LANGUAGE plpgsql AS $$
  BEGIN
    INSERT INTO correlator.inbox (observation, chain, time)
    SELECT id, ${chain}, ${time} FROM (
      SELECT id, body ->> 'chain' AS chain, coalesce((body ->> 'time')::bigint, 0) AS time,
             current_setting('waybill.is_history', true) = 'on' AS is_history
      FROM changed
    ) rows;
    RETURN NULL;
  END $$`

module.exports = class History1798170000000 {
  name = 'History1798170000000'

  async up(db) {
    await db.query(`
      ALTER TABLE indexed_range
        ADD first_block integer, ADD from_time timestamptz, ADD reads_back boolean,
        ADD surveyed_block integer, ADD census_block integer;
      ALTER TABLE heartbeat ADD history_speed numeric;

      CREATE TABLE correlator.twin (key bigint NOT NULL, at bigint NOT NULL, relay integer, observation text NOT NULL);
      CREATE INDEX ON correlator.twin (key, at);
      CREATE INDEX ON correlator.twin (observation)`)
    // History waits behind the head, newest first, and ahead of what is only derived again.
    await db.query(
      announce(
        "CASE WHEN is_history THEN 'history ' || chain ELSE chain END",
        'CASE WHEN is_history THEN 2e15 - time ELSE time END',
      ),
    )
    // Stored messages are filed anew. Those whose other side may yet come go first, or it would not find them.
    await db.query(`
      DELETE FROM correlator.inbox WHERE chain = '' AND observation IN (SELECT id FROM observation);
      SELECT correlator.rederive();
      UPDATE correlator.inbox SET time = -1 WHERE chain = '' AND observation IN (
        SELECT observation FROM correlator.waiting
        UNION ALL
        SELECT execution_id FROM hop JOIN indexed_range origin ON origin.id = from_chain_id
        WHERE send_id IS NULL AND (origin.time IS NULL OR received_at >= origin.time - interval '1 hour')
      )`)
  }

  async down(db) {
    await db.query(announce('chain', 'time'))
    await db.query(`
      DROP TABLE correlator.twin;
      ALTER TABLE heartbeat DROP history_speed;
      ALTER TABLE indexed_range
        DROP first_block, DROP from_time, DROP reads_back, DROP surveyed_block, DROP census_block`)
  }
}
