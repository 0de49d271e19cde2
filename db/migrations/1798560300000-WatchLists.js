// Adds the lists of addresses that a webhook's filter can name.
module.exports = class WatchLists1798560300000 {
  name = 'WatchLists1798560300000'

  async up(db) {
    await db.query(`
      CREATE TABLE webhook.listed (
        list text, account text,
        -- True until the correlator has queued the events that the account missed before it was added.
        is_new boolean NOT NULL DEFAULT true,
        PRIMARY KEY (list, account)
      );
      CREATE INDEX ON webhook.listed (list, account) WHERE is_new`)
  }

  async down(db) {
    await db.query('DROP TABLE webhook.listed')
  }
}
