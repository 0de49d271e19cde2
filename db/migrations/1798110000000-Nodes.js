// What is learned of each chain's nodes, and the chains that readiness doesn't wait for.
module.exports = class Nodes1798110000000 {
  name = 'Nodes1798110000000'

  async up(db) {
    await db.query('ALTER TABLE heartbeat ADD limits jsonb')
    await db.query('ALTER TABLE indexed_range ADD optional boolean')
  }

  async down(db) {
    await db.query('ALTER TABLE indexed_range DROP optional')
    await db.query('ALTER TABLE heartbeat DROP limits')
  }
}
