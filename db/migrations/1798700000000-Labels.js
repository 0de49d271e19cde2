// Adds the labels of accounts, the SQL views of hops and chains, and what the estimate of a chain's catching up needs.
const PALLETS = {
  'py/trsry': 'Treasury',
  'py/xcmch': 'Checking account for teleports',
  PotStake: "Collators' fee pot",
  'py/ascon': 'Asset conversion pool',
  'py/nopls': 'Nomination pool',
  'py/cfund': 'Crowdloan',
  'py/socie': 'Society',
  'py/broke': 'Coretime broker',
  'py/feltr': 'Fellowship treasury',
  omnipool: 'Omnipool',
  'aca/trsy': 'Treasury',
  'bf/trsry': 'Treasury',
  'pc/trsry': 'Treasury',
  'mod/trsy': 'Treasury',
}

/** These accounts are hashes or contracts, so their bytes don't show what they are. */
const FIXED = {
  '0x204dfe37731e8e2b4866ad0da9a17c49f434542c3477c5f914a3349acd88ba1a': 'Sovereign account of Ethereum',
  '0x94af7756a0eab8081f648284c3eb5c0d99057f01508b3f9556c5db85f30a4e45': 'Sovereign account of Polkadot Asset Hub',
  '0x3860c3c7ecce15c54ff1c0e09bec7965aca7d4c748d0ef55d847b82ff426fbce': 'Sovereign account of Kusama Asset Hub',
  '0xaf3e7da28608e13e4399cc7d14a57bdb154dde5f3d546f5f293994ef36ef7f11': "Treasury of Polkadot's relay chain",
  '0xda5026b2e34b876343bd6becae58eb5af71ec727633bfb972641fa7a89ff4988': "Treasury of Kusama's relay chain",
  '0x27ca963c279c93801941e1eb8799c23f407d68e7': "Snowbridge's gateway",
  '0xd803472c47a87d7b63e888de53f03b4191b846a8': "Snowbridge's agent for Asset Hub",
}

const LABELS = `
  CREATE SCHEMA label;
  CREATE TABLE label.pallet (id bytea PRIMARY KEY, label text NOT NULL);
  -- A row with no chain applies on every chain. The correlator replaces the configured rows at each start.
  CREATE TABLE label.account (account text NOT NULL, chain text, label text NOT NULL, is_configured boolean NOT NULL);
  CREATE INDEX ON label.account (account);

  -- A null chain means any chain. The function has its owner's rights, so that an analyst needs none outside the schema bi.
  CREATE FUNCTION bi.label(on_chain text, hex text) RETURNS text
  LANGUAGE plpgsql STABLE PARALLEL SAFE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
  DECLARE
    listed text;
    bytes bytea;
    para_id bigint;
  BEGIN
    SELECT label INTO listed FROM label.account WHERE account = hex AND coalesce(chain = on_chain, true)
    ORDER BY is_configured DESC, (chain IS NULL) = (on_chain IS NULL) DESC, chain LIMIT 1;
    -- An account that no key controls begins with the bytes of modl, para, sibl or Parent.
    IF listed IS NOT NULL OR hex IS NULL OR hex !~ '^0x(6d6f646c|70617261|7369626c|50617265)([0-9a-f]{32}|[0-9a-f]{56})$' THEN
      RETURN listed;
    END IF;
    bytes := decode(substr(hex, 3), 'hex');

    IF hex LIKE '0x6d6f646c%' THEN
      SELECT label INTO listed FROM label.pallet WHERE id = substr(bytes, 5, 8);
      -- Anyone can pay an account with any bytes, so only a pallet id of plain characters is shown.
      RETURN coalesce(listed, 'Pallet ' || substring(encode(substr(bytes, 5, 8), 'escape') FROM '^[A-Za-z0-9_/]{8}$'))
        || CASE WHEN substr(hex, 27) ~ '^0*$' THEN '' ELSE ' (sub-account)' END;
    END IF;

    IF hex ~ '^0x506172656e740*$' THEN
      para_id := 0;
    ELSIF hex ~ '^0x(70617261|7369626c).{8}0*$' THEN
      para_id := (SELECT sum(get_byte(bytes, 4 + place)::bigint << (8 * place)) FROM generate_series(0, 3) place);
    ELSE
      RETURN NULL;
    END IF;
    SELECT CASE WHEN count(*) = 1 THEN min(name) END INTO listed FROM %SCHEMA%.chain
    WHERE id LIKE coalesce(split_part(on_chain, ':', 1), '%') || ':' || para_id AND id NOT LIKE 'ethereum:%';
    RETURN 'Sovereign account of '
      || coalesce(listed, CASE WHEN para_id = 0 THEN 'the relay chain' ELSE 'parachain ' || para_id END);
  END $$;

  -- The labelled accounts that a search can find.
  CREATE VIEW label.searchable AS
    SELECT account, chain, label FROM label.account
    UNION SELECT rpad('0x6d6f646c' || encode(id, 'hex'), 66, '0'), NULL, label FROM label.pallet
    UNION SELECT account, NULL, bi.label(id, account) FROM chain,
      LATERAL (SELECT lpad(to_hex(split_part(id, ':', 2)::bigint), 8, '0') AS para_id) own,
      unnest(CASE WHEN id LIKE '%:0' THEN ARRAY['506172656e74'] ELSE ARRAY['70617261', '7369626c'] END) tag,
      LATERAL (SELECT rpad('0x' || tag || regexp_replace(para_id, '(..)(..)(..)(..)', '\\4\\3\\2\\1'), 66, '0') AS account) derived
    WHERE id ~ '^(?!ethereum).*:\\d{1,9}$'`

/** To the API, each of these functions of a row is a column. Each entry has its table, its name and its arguments. */
const OF_ROWS = [
  ['transfer', 'sender_label', '$1.origin_chain_id, $1.sender'],
  ['transfer', 'signer_label', '$1.origin_chain_id, $1.signer'],
  ['transfer', 'beneficiary_label', '$1.destination_chain_id, $1.beneficiary'],
  ['movement', 'account_label', '$1.chain_id, $1.account'],
  ['credit', 'account_label', '$1.chain_id, $1.account'],
  ['remote_call', 'account_label', '$1.chain_id, $1.account'],
  ['trap', 'claim_beneficiary_label', '$1.chain_id, $1.claim_beneficiary'],
  ['proxy_relation', 'delegator_label', '$1.chain_id, $1.delegator'],
  ['proxy_relation', 'delegate_label', '$1.chain_id, $1.delegate'],
]

const OF_ACCOUNT = 'bi.label(chain_id, account) AS account_label'

/** Each view's released columns, those that it gains, and the rest of its query. */
const VIEWS = {
  transfers: [
    `id, kind::text, status::text, error, finalized, origin_chain_id AS origin, destination_chain_id AS destination,
     sender, signer, beneficiary, extrinsic_hash, call, seen_at, sent_at, received_at,
     delivery_seconds::numeric AS delivery_seconds, funds_state::text, value_usd, outcome::text, is_final`,
    `bi.label(origin_chain_id, sender) AS sender_label, bi.label(origin_chain_id, signer) AS signer_label,
     bi.label(destination_chain_id, beneficiary) AS beneficiary_label`,
    'FROM transfer',
  ],
  movements: [
    `transfer_id, seen_at, index, movement.kind::text, fee_kind::text, chain_id AS chain, account, asset_id AS asset,
     symbol, amount, bi.units(amount, decimals) AS units, trim_scale(bi.units(amount, decimals) * usd) AS value_usd`,
    OF_ACCOUNT,
    `FROM movement JOIN transfer ON transfer.id = transfer_id JOIN asset ON asset.id = asset_id
     LEFT JOIN market.price ON price.asset = asset_id AND hour = date_trunc('hour', seen_at, 'UTC')`,
  ],
  credits: [
    `credit.id, position, time, chain_id AS chain, block, event_index, account, asset_id AS asset, symbol, amount,
     bi.units(amount, decimals) AS units, locked, transfer_id`,
    OF_ACCOUNT,
    'FROM credit JOIN asset ON asset.id = asset_id',
  ],
}

const NEW_VIEWS = `
  CREATE VIEW bi.hops AS
    SELECT transfer_id, index, parent_index, from_chain_id AS from_chain, to_chain_id AS to_chain, transport::text,
           status::text, error, message_hash, topic, sent_block, received_block, sent_at, received_at, duration_seconds
    FROM hop;
  CREATE VIEW bi.chains AS
    SELECT id, name, split_part(id, ':', 1) AS network, ss58_prefix, coalesce(enabled, false) AS is_indexed,
           CASE WHEN height IS NOT NULL THEN coalesce(first_block, from_block) END AS first_block, height AS last_block,
           first_time, time AS last_time
    FROM chain LEFT JOIN indexed_range USING (id)`

module.exports = class Labels1798700000000 {
  name = 'Labels1798700000000'

  async up(db) {
    const [{ schema }] = await db.query('SELECT quote_ident(current_schema()) AS schema')
    await db.query(LABELS.replace('%SCHEMA%', () => schema))
    await db.query("INSERT INTO label.pallet SELECT convert_to(key, 'UTF8'), value FROM json_each_text($1)", [PALLETS])
    await db.query('INSERT INTO label.account SELECT key, NULL, value, false FROM json_each_text($1)', [FIXED])
    for (const [table, name, given] of OF_ROWS) {
      await db.query(
        `CREATE FUNCTION ${name}(${table}) RETURNS text LANGUAGE sql STABLE AS 'SELECT bi.label(${given})'`,
      )
    }
    for (const [name, [released, added, rest]] of Object.entries(VIEWS)) {
      await db.query(`CREATE OR REPLACE VIEW bi.${name} AS SELECT ${released}, ${added} ${rest}`)
    }
    await db.query(NEW_VIEWS)
    await db.query('ALTER TABLE heartbeat ADD speed numeric, ADD head_read_at timestamptz')
  }

  async down(db) {
    for (const [name, [released, , rest]] of Object.entries(VIEWS)) {
      await db.query(`DROP VIEW bi.${name}; CREATE VIEW bi.${name} AS SELECT ${released} ${rest}`)
    }
    await db.query(`
      DROP VIEW bi.hops, bi.chains;
      DROP SCHEMA label CASCADE;
      DROP FUNCTION bi.label, ${OF_ROWS.map(([table, name]) => `${name}(${table})`).join(', ')};
      ALTER TABLE heartbeat DROP speed, DROP head_read_at`)
  }
}
