module.exports = class Histories1797875000000 {
  name = 'Histories1797875000000'

  async up(db) {
    await db.query(`DROP INDEX "public"."IDX_42b63a0589d6ac9e052ff72a98"`)
    await db.query(`DROP INDEX "public"."IDX_3a25432c459eca578446a757f5"`)
    await db.query(`DROP INDEX "public"."IDX_266f60a54250b5b6c4f6dd646b"`)
    await db.query(`DROP INDEX "public"."IDX_ce21335e70f79508bea7bf933f"`)
    await db.query(
      `CREATE TABLE "account_entry" ("id" character varying NOT NULL, "account" text NOT NULL, "direction" character varying(4) NOT NULL, "seen_at" TIMESTAMP WITH TIME ZONE NOT NULL, "transfer_id" character varying, CONSTRAINT "PK_74bfe9719cc41ee40a01deb637c" PRIMARY KEY ("id"))`,
    )
    await db.query(`CREATE INDEX "IDX_23a8fb04aa7af98cbe60fc3fa9" ON "account_entry" ("transfer_id") `)
    await db.query(
      `CREATE INDEX "IDX_f1af8dd0a380655f6629b92a93" ON "account_entry" ("account", "seen_at", "transfer_id") `,
    )
    await db.query(
      `CREATE TABLE "block" ("id" character varying NOT NULL, "chain" text NOT NULL, "height" integer NOT NULL, CONSTRAINT "PK_d0925763efb591c2e2ffb267572" PRIMARY KEY ("id"))`,
    )
    await db.query(`CREATE INDEX "IDX_04a531c947de7934226823b1c5" ON "block" ("chain", "height") `)
    await db.query(`
      ALTER TABLE "transfer_asset" ADD "seen_at" TIMESTAMP WITH TIME ZONE;
      UPDATE "transfer_asset" SET "seen_at" = transfer.seen_at FROM transfer WHERE transfer.id = transfer_id;
      ALTER TABLE "transfer_asset" ALTER "seen_at" SET NOT NULL`)
    // Histories are read from this table, so they must be whole before the correlator has derived it again.
    await db.query(`
      INSERT INTO account_entry (id, account, direction, seen_at, transfer_id)
      SELECT id || '-' || row_number() OVER (PARTITION BY id) - 1, account,
             CASE WHEN bool_and(sends) THEN 'OUT' WHEN bool_or(sends) THEN 'SELF' ELSE 'IN' END, seen_at, id
      FROM transfer, LATERAL (VALUES (sender, true), (signer, true), (beneficiary, false)) roles (named, sends),
           regexp_replace(named, '^0x(?:45544800|65766d3a)(.{40})0{16}$', '0x\\1') account
      WHERE named IS NOT NULL GROUP BY id, account`)
    await db.query(`ALTER TABLE "transfer" ADD "digest" text`)
    await db.query(`CREATE INDEX "IDX_f4eecf7c5687d2720888f3e307" ON "transfer_asset" ("asset_id", "seen_at") `)
    await db.query(`CREATE INDEX "IDX_27faeb2c4fb6387d0be4bce61a" ON "trap" ("claimed") `)
    await db.query(`CREATE INDEX "IDX_92b8bf69c90da62263ca54dae8" ON "transfer" ("kind", "seen_at") `)
    await db.query(`CREATE INDEX "IDX_e6d4a2770218016bf1ff88e4e7" ON "transfer" ("status", "seen_at") `)
    await db.query(
      `CREATE INDEX "IDX_5f5eb7310876d882d64531511c" ON "transfer" ("origin_chain_id", "destination_chain_id", "seen_at") `,
    )
    await db.query(`CREATE INDEX "IDX_882855b049ada657fdfce559a9" ON "transfer" ("destination_chain_id", "seen_at") `)
    await db.query(`CREATE INDEX "IDX_c31d4b8f2bb5eccae539a76683" ON "transfer" ("origin_chain_id", "seen_at") `)
    await db.query(
      `ALTER TABLE "account_entry" ADD CONSTRAINT "FK_23a8fb04aa7af98cbe60fc3fa91" FOREIGN KEY ("transfer_id") REFERENCES "transfer"("id") ON DELETE NO ACTION ON UPDATE NO ACTION`,
    )
  }

  async down(db) {
    await db.query(`ALTER TABLE "account_entry" DROP CONSTRAINT "FK_23a8fb04aa7af98cbe60fc3fa91"`)
    await db.query(`DROP INDEX "public"."IDX_23a8fb04aa7af98cbe60fc3fa9"`)
    await db.query(`DROP INDEX "public"."IDX_f1af8dd0a380655f6629b92a93"`)
    await db.query(`DROP INDEX "public"."IDX_04a531c947de7934226823b1c5"`)
    await db.query(`DROP INDEX "public"."IDX_f4eecf7c5687d2720888f3e307"`)
    await db.query(`DROP INDEX "public"."IDX_27faeb2c4fb6387d0be4bce61a"`)
    await db.query(`DROP INDEX "public"."IDX_92b8bf69c90da62263ca54dae8"`)
    await db.query(`DROP INDEX "public"."IDX_e6d4a2770218016bf1ff88e4e7"`)
    await db.query(`DROP INDEX "public"."IDX_5f5eb7310876d882d64531511c"`)
    await db.query(`DROP INDEX "public"."IDX_882855b049ada657fdfce559a9"`)
    await db.query(`DROP INDEX "public"."IDX_c31d4b8f2bb5eccae539a76683"`)
    await db.query(`ALTER TABLE "transfer_asset" DROP COLUMN "seen_at"`)
    await db.query(`ALTER TABLE "transfer" DROP COLUMN "digest"`)
    await db.query(`CREATE INDEX "IDX_42b63a0589d6ac9e052ff72a98" ON "transfer_asset" ("asset_id") `)
    await db.query(`CREATE INDEX "IDX_3a25432c459eca578446a757f5" ON "transfer" ("status") `)
    await db.query(`CREATE INDEX "IDX_266f60a54250b5b6c4f6dd646b" ON "transfer" ("origin_chain_id") `)
    await db.query(`CREATE INDEX "IDX_ce21335e70f79508bea7bf933f" ON "transfer" ("destination_chain_id") `)
    await db.query(`DROP TABLE "account_entry"`)
    await db.query(`DROP TABLE "block"`)
  }
}
