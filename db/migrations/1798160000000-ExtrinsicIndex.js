// Transfers gain their extrinsic's place in its block. Stored observations lack it, so nothing is derived again.
module.exports = class ExtrinsicIndex1798160000000 {
  name = 'ExtrinsicIndex1798160000000'

  async up(db) {
    await db.query('ALTER TABLE transfer ADD extrinsic_index integer')
  }

  async down(db) {
    await db.query('ALTER TABLE transfer DROP extrinsic_index')
  }
}
