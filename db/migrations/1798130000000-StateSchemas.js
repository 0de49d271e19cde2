// Each chain's cursor and unfinalized blocks move from `indexed_range` into a state schema of typeorm-store's, with
// the log by which it undoes each block.
const schemaOf = (chain) => `"processor_${chain.replace(':', '_')}"`

/** A plain `pg` client gives a result, and TypeORM's runner its rows. */
const rowsOf = (result) => result.rows ?? result

const observationId = (chain, height) => `${chain}-${String(height).padStart(10, '0')}-000000`

const dateOf = (time) => (time == null ? null : new Date(time))

async function createStateSchema(db, chain, height, hash) {
  const schema = schemaOf(chain)
  await db.query(`
    CREATE SCHEMA ${schema};
    CREATE TABLE ${schema}.status (id int4 PRIMARY KEY, height int4 NOT NULL, hash text DEFAULT '0x', nonce int4 DEFAULT 0);
    CREATE TABLE ${schema}.hot_block (height int4 PRIMARY KEY, hash text NOT NULL);
    CREATE TABLE ${schema}.hot_change_log (
      block_height int4 NOT NULL REFERENCES ${schema}.hot_block ON DELETE CASCADE,
      index int4 NOT NULL,
      change jsonb NOT NULL,
      PRIMARY KEY (block_height, index)
    )`)
  await db.query(`INSERT INTO ${schema}.status (id, height, hash) VALUES (0, $1, $2)`, [height, hash])
}

/** Undoing a block restores the checkpoint `before` it, and deletes its rows. What a runtime lacks stays. */
async function addHotBlock(db, chain, { height, hash }, before) {
  const schema = schemaOf(chain)
  await db.query(`INSERT INTO ${schema}.hot_block VALUES ($1, $2)`, [height, hash])
  const restore = { kind: 'update', table: 'checkpoint', id: chain, fields: before }
  await db.query(
    `INSERT INTO ${schema}.hot_change_log
     SELECT $2::int, 0, $3::jsonb UNION ALL
     SELECT $2, row_number() OVER (), jsonb_build_object('kind', 'insert', 'table', name, 'id', id) FROM (
       SELECT 'observation' AS name, id FROM observation WHERE id >= $4 AND id < $5 AND starts_with(id, $1 || '-')
       UNION ALL SELECT 'block', id FROM block WHERE chain = $1 AND height = $2
       UNION ALL SELECT 'fault', id FROM fault WHERE chain = $1 AND block = $2 AND NOT starts_with(id, $1 || '-runtime-')
     ) inserted`,
    [chain, height, JSON.stringify(restore), observationId(chain, height), observationId(chain, height + 1)],
  )
}

async function moveCursor(db, range) {
  const { id: chain, final_height: finalHeight, surveyed_block: surveyed } = range
  await createStateSchema(db, chain, finalHeight, range.final_hash)
  let time = range.final_time
  for (const block of range.hot ?? []) {
    const surveyedBefore = surveyed !== null && surveyed < block.height ? surveyed : null
    await addHotBlock(db, chain, block, { height: block.height - 1, time, surveyed_block: surveyedBefore })
    time = dateOf(block.time) ?? time
  }
}

/** The checkpoint before a block holds the time of the one before it. */
async function restoreCursor(db, { id: chain, time }) {
  const schema = schemaOf(chain)
  const blocks = rowsOf(
    await db.query(`
      SELECT height, hash, change -> 'fields' ->> 'time' AS "timeBefore" FROM ${schema}.hot_block
      JOIN ${schema}.hot_change_log ON block_height = height AND change ->> 'table' = 'checkpoint' ORDER BY height`),
  )
  const [finalTime, ...times] = [...blocks.map(({ timeBefore }) => timeBefore), time].map(dateOf)
  const hot = blocks.map(({ height, hash }, at) => ({ height, hash, time: times[at]?.getTime() ?? null }))
  await db.query(
    `UPDATE indexed_range range SET final_hash = status.hash, final_time = $2, hot = $3, surveyed_block = checkpoint.surveyed_block
     FROM ${schema}.status, checkpoint WHERE range.id = $1 AND checkpoint.id = $1`,
    [chain, finalTime, JSON.stringify(hot)],
  )
}

module.exports = class StateSchemas1798130000000 {
  name = 'StateSchemas1798130000000'

  async up(db) {
    await db.query(`
      LOCK indexed_range;
      CREATE TABLE checkpoint (
        id character varying NOT NULL, height integer NOT NULL, time timestamptz, first_time timestamptz, surveyed_block integer,
        CONSTRAINT "PK_fea86db187949398f8b614f730a" PRIMARY KEY (id)
      );
      INSERT INTO checkpoint SELECT id, height, time, first_time, surveyed_block FROM indexed_range WHERE final_height IS NOT NULL`)
    for (const range of rowsOf(await db.query('TABLE indexed_range'))) {
      // Format 1 had a state schema too. Format 2 copied its cursor, and left it to grow stale.
      await db.query(`DROP SCHEMA IF EXISTS ${schemaOf(range.id)} CASCADE`)
      if (range.final_height !== null) await moveCursor(db, range)
    }
    await db.query('ALTER TABLE indexed_range DROP final_hash, DROP final_time, DROP hot, DROP surveyed_block')
  }

  async down(db) {
    await db.query(
      'ALTER TABLE indexed_range ADD final_hash text, ADD final_time timestamptz, ADD hot jsonb, ADD surveyed_block integer',
    )
    for (const checkpoint of rowsOf(await db.query('TABLE checkpoint'))) await restoreCursor(db, checkpoint)
    await db.query('DROP TABLE checkpoint')
  }
}
