// The correlator's bookkeeping. It has a schema of its own, so that the generator of migrations leaves it alone.
module.exports = class Correlator1797866900000 {
  name = 'Correlator1797866900000'

  async up(db) {
    await db.query(`
      CREATE SCHEMA correlator;

      -- Observations that were added, changed or removed since the correlator last looked.
      CREATE TABLE correlator.inbox (
        id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        observation text NOT NULL,
        chain text NOT NULL,
        time bigint NOT NULL
      );
      CREATE INDEX ON correlator.inbox (time);
      CREATE INDEX ON correlator.inbox (chain, time);

      -- Observations that share a key may belong to one transfer.
      CREATE TABLE correlator.link (
        key text NOT NULL,
        observation text NOT NULL,
        PRIMARY KEY (key, observation)
      );
      CREATE INDEX ON correlator.link (observation);

      -- Observations to judge again once a chain's index reaches a block time, or changes its extent.
      CREATE TABLE correlator.waiting (
        observation text NOT NULL,
        chain text NOT NULL,
        due bigint,
        PRIMARY KEY (observation, chain)
      );
      CREATE INDEX ON correlator.waiting (chain, due);

      -- Each chain's extent, as the waiting observations were judged against it.
      CREATE TABLE correlator.extent (
        chain text PRIMARY KEY,
        first_time bigint,
        finished boolean NOT NULL
      );

      CREATE FUNCTION correlator.announce() RETURNS trigger LANGUAGE plpgsql AS $$
      BEGIN
        INSERT INTO correlator.inbox (observation, chain, time)
        SELECT id, body ->> 'chain', coalesce((body ->> 'time')::bigint, 0) FROM changed;
        RETURN NULL;
      END $$;

      CREATE TRIGGER announce_insert AFTER INSERT ON observation REFERENCING NEW TABLE AS changed
        FOR EACH STATEMENT EXECUTE FUNCTION correlator.announce();
      CREATE TRIGGER announce_update AFTER UPDATE ON observation REFERENCING NEW TABLE AS changed
        FOR EACH STATEMENT EXECUTE FUNCTION correlator.announce();
      CREATE TRIGGER announce_delete AFTER DELETE ON observation REFERENCING OLD TABLE AS changed
        FOR EACH STATEMENT EXECUTE FUNCTION correlator.announce();
    `)
  }

  async down(db) {
    await db.query('DROP SCHEMA correlator CASCADE')
  }
}
