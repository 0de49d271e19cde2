// Each transfer's movements. The correlator derives stored transfers again to fill them in.
const REFERENCES = [
  ['transfer_id', 'transfer', 'f48511449c4613db0f643534154'],
  ['chain_id', 'chain', '12942893dcda84ebacea60b53b5'],
  ['entry_id', 'account_entry', 'ec124f30ecd202f5fe9805ed4f9'],
  ['asset_id', 'asset', '2a418e3fd5906098377bd128a8f'],
]

module.exports = class Ledger1798150000000 {
  name = 'Ledger1798150000000'

  async up(db) {
    await db.query(`
      CREATE TABLE movement (
        id varchar NOT NULL CONSTRAINT "PK_079f005d01ebda984e75c2d67ee" PRIMARY KEY,
        index integer NOT NULL, hop_index integer, kind varchar(10) NOT NULL, fee_kind varchar(11),
        account text, amount numeric NOT NULL, locked numeric,
        transfer_id varchar, chain_id varchar, entry_id varchar, asset_id varchar
      );
      ALTER TABLE transfer_asset ADD amount_moved numeric;
      ALTER TABLE trap ADD claim_assets_polkadot_js jsonb;
      ALTER TABLE hop ADD sent_id text;
      CREATE INDEX "IDX_c16707230a833b3efd909dcf80" ON hop (sent_id)`)
    // TypeORM names an index and a foreign key by one hash, cut to different lengths.
    for (const [column, table, hash] of REFERENCES) {
      await db.query(`
        CREATE INDEX "IDX_${hash.slice(0, -1)}" ON movement (${column});
        ALTER TABLE movement ADD CONSTRAINT "FK_${hash}" FOREIGN KEY (${column}) REFERENCES ${table} (id)`)
    }
    await db.query('SELECT correlator.rederive()')
  }

  async down(db) {
    await db.query(`
      DROP TABLE movement;
      ALTER TABLE transfer_asset DROP amount_moved;
      ALTER TABLE trap DROP claim_assets_polkadot_js;
      ALTER TABLE hop DROP sent_id`)
  }
}
