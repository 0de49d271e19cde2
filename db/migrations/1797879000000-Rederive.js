// Stored observations hold more than earlier releases showed. The correlator derives their transfers again.
module.exports = class Rederive1797879000000 {
  name = 'Rederive1797879000000'

  async up(db) {
    await db.query(`
      -- With no chain and a far time, these wait behind new observations and don't count against any chain's extent.
      CREATE FUNCTION correlator.rederive() RETURNS void LANGUAGE sql AS $$
        INSERT INTO correlator.inbox (observation, chain, time)
        SELECT id, '', 4e15 + coalesce((body ->> 'time')::bigint, 0) FROM observation
      $$;
      SELECT correlator.rederive();
    `)
  }

  async down(db) {
    await db.query('DROP FUNCTION correlator.rederive')
  }
}
