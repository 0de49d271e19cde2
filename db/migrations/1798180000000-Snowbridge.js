// Stored transfers over a bridge get their true origin, their fees, and a wait on Ethereum's index.
module.exports = class Snowbridge1798180000000 {
  name = 'Snowbridge1798180000000'

  async up(db) {
    await db.query(`
      INSERT INTO correlator.inbox (observation, chain, time)
      SELECT id, '', 4e15 FROM transfer
      WHERE id IN (
        SELECT transfer_id FROM hop WHERE transport = 'BRIDGE' OR from_chain_id LIKE '%:1002' OR to_chain_id LIKE '%:1002'
      ) AND id NOT IN (SELECT observation FROM correlator.inbox)`)
  }

  async down() {}
}
