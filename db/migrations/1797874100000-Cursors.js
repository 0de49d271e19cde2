// Each chain's cursor moves from Subsquid's status table into `indexed_range`, beside its unfinalized blocks.
module.exports = class Cursors1797874100000 {
  name = 'Cursors1797874100000'

  async up(db) {
    await db.query(`
      DO $$
      DECLARE chain text;
      BEGIN
        FOR chain IN SELECT id FROM indexed_range WHERE height IS NOT NULL LOOP
          EXECUTE format(
            'UPDATE indexed_range range SET final_height = status.height, final_hash = status.hash, final_time = range.time
             FROM %I.status WHERE range.id = $1', 'processor_' || replace(chain, ':', '_')
          ) USING chain;
        END LOOP;
      END $$`)
  }

  async down(db) {
    await db.query('UPDATE indexed_range SET final_height = NULL, final_hash = NULL, final_time = NULL')
  }
}
