module.exports = class Proxies1797874000000 {
  name = 'Proxies1797874000000'

  async up(db) {
    await db.query(
      `CREATE TABLE "path_step" ("id" character varying NOT NULL, "index" integer NOT NULL, "kind" character varying(11) NOT NULL, "call" text NOT NULL, "account" text, "delegate" text, "proxy_type" text, "threshold" integer, "signatories" text array, "position" integer, "transfer_id" character varying, CONSTRAINT "PK_8e8712d54a113f03a85155241a1" PRIMARY KEY ("id"))`,
    )
    await db.query(`CREATE INDEX "IDX_fd52438a858c6981383896e896" ON "path_step" ("transfer_id") `)
    await db.query(`CREATE INDEX "IDX_66b996e5683187fd68000eab1b" ON "path_step" ("account") `)
    await db.query(
      `CREATE TABLE "remote_call" ("id" character varying NOT NULL, "hop_index" integer, "origin_kind" text, "origin" text, "account" text, "bytes" text NOT NULL, "pallet" text, "method" text, "args" jsonb, "result" character varying(9) NOT NULL, "events" jsonb, "transfer_id" character varying, "chain_id" character varying, CONSTRAINT "PK_83a7dfd02b1d569bf0cdf49b68a" PRIMARY KEY ("id"))`,
    )
    await db.query(`CREATE INDEX "IDX_afa05d31851b038a3bd66cd69a" ON "remote_call" ("transfer_id") `)
    await db.query(`CREATE INDEX "IDX_2f503a7cb28d920ce67dccaf36" ON "remote_call" ("chain_id") `)
    await db.query(`CREATE INDEX "IDX_c588047c4b9a880764861e8767" ON "remote_call" ("account") `)
    await db.query(`CREATE INDEX "IDX_bd96dbec9dcf723b9114f34556" ON "remote_call" ("pallet") `)
    await db.query(
      `CREATE TABLE "proxy_event" ("id" character varying NOT NULL, "event_id" text NOT NULL, "kind" character varying(21) NOT NULL, "delegator" text, "delegate" text, "proxy_type" text, "delay" integer, "call_hash" text, "succeeded" boolean, "error" text, "block" integer NOT NULL, "time" TIMESTAMP WITH TIME ZONE, "extrinsic_hash" text, "chain_id" character varying, "transfer_id" character varying, CONSTRAINT "PK_23891a5413296f9a7bfaebf1fd3" PRIMARY KEY ("id"))`,
    )
    await db.query(`CREATE INDEX "IDX_747c3a0229fae9eca468e413d2" ON "proxy_event" ("event_id") `)
    await db.query(`CREATE INDEX "IDX_31994723f8c1422468a151fc70" ON "proxy_event" ("chain_id") `)
    await db.query(`CREATE INDEX "IDX_82018b6e161261dab00cc93130" ON "proxy_event" ("delegator") `)
    await db.query(`CREATE INDEX "IDX_8237cd5b46178fb7da2c65961b" ON "proxy_event" ("delegate") `)
    await db.query(`CREATE INDEX "IDX_1fb8e79fd720b80462c0ee472d" ON "proxy_event" ("time") `)
    await db.query(`CREATE INDEX "IDX_6860d5ad20fdd8e35d7d188fb1" ON "proxy_event" ("transfer_id") `)
    await db.query(
      `CREATE TABLE "proxy_relation" ("id" character varying NOT NULL, "event_id" text NOT NULL, "delegator" text NOT NULL, "delegate" text NOT NULL, "proxy_type" text NOT NULL, "delay" integer NOT NULL, "pure" boolean NOT NULL, "active" boolean NOT NULL, "preexisting" boolean NOT NULL, "start_block" integer NOT NULL, "started_at" TIMESTAMP WITH TIME ZONE, "start_extrinsic_hash" text, "end_block" integer, "ended_at" TIMESTAMP WITH TIME ZONE, "end_extrinsic_hash" text, "chain_id" character varying, "transfer_id" character varying, CONSTRAINT "PK_1e25c7a31ec3c79993008315a60" PRIMARY KEY ("id"))`,
    )
    await db.query(`CREATE INDEX "IDX_08c99e6c0ad12f24d402811298" ON "proxy_relation" ("event_id") `)
    await db.query(`CREATE INDEX "IDX_780212be75a93c54c135f3856d" ON "proxy_relation" ("chain_id") `)
    await db.query(`CREATE INDEX "IDX_bc5d3fe6cc5681c92daecfcf73" ON "proxy_relation" ("delegator") `)
    await db.query(`CREATE INDEX "IDX_0494b0a6197157e42f829fe97f" ON "proxy_relation" ("delegate") `)
    await db.query(`CREATE INDEX "IDX_8afbe6c954234e8a89c3cc8ab5" ON "proxy_relation" ("transfer_id") `)
    await db.query(
      `CREATE TABLE "runtime" ("id" character varying NOT NULL, "spec_name" text NOT NULL, "metadata" bytea NOT NULL, CONSTRAINT "PK_dbc73e344f0cca99c1a61c79b22" PRIMARY KEY ("id"))`,
    )
    // Earlier releases read finalized blocks only.
    await db.query(`ALTER TABLE "transfer" ADD "finalized" boolean NOT NULL DEFAULT true`)
    await db.query(`ALTER TABLE "transfer" ALTER "finalized" DROP DEFAULT`)
    await db.query(`ALTER TABLE "indexed_range" ADD "final_height" integer`)
    await db.query(`ALTER TABLE "indexed_range" ADD "final_hash" text`)
    await db.query(`ALTER TABLE "indexed_range" ADD "final_time" TIMESTAMP WITH TIME ZONE`)
    await db.query(`ALTER TABLE "indexed_range" ADD "hot" jsonb`)
    await db.query(`ALTER TABLE "heartbeat" ADD "finalized_head" integer`)
    await db.query(`ALTER TABLE "heartbeat" ADD "node" integer`)
    await db.query(`ALTER TABLE "heartbeat" ADD "errors" integer`)
    await db.query(`ALTER TABLE "heartbeat" ADD "failovers" integer`)
    await db.query(`ALTER TABLE "heartbeat" ADD "trouble" text`)
    await db.query(`ALTER TABLE "heartbeat" ADD "trouble_at" TIMESTAMP WITH TIME ZONE`)
    await db.query(
      `ALTER TABLE "path_step" ADD CONSTRAINT "FK_fd52438a858c6981383896e8968" FOREIGN KEY ("transfer_id") REFERENCES "transfer"("id") ON DELETE NO ACTION ON UPDATE NO ACTION`,
    )
    await db.query(
      `ALTER TABLE "remote_call" ADD CONSTRAINT "FK_afa05d31851b038a3bd66cd69af" FOREIGN KEY ("transfer_id") REFERENCES "transfer"("id") ON DELETE NO ACTION ON UPDATE NO ACTION`,
    )
    await db.query(
      `ALTER TABLE "remote_call" ADD CONSTRAINT "FK_2f503a7cb28d920ce67dccaf361" FOREIGN KEY ("chain_id") REFERENCES "chain"("id") ON DELETE NO ACTION ON UPDATE NO ACTION`,
    )
    await db.query(
      `ALTER TABLE "proxy_event" ADD CONSTRAINT "FK_31994723f8c1422468a151fc706" FOREIGN KEY ("chain_id") REFERENCES "chain"("id") ON DELETE NO ACTION ON UPDATE NO ACTION`,
    )
    await db.query(
      `ALTER TABLE "proxy_event" ADD CONSTRAINT "FK_6860d5ad20fdd8e35d7d188fb10" FOREIGN KEY ("transfer_id") REFERENCES "transfer"("id") ON DELETE NO ACTION ON UPDATE NO ACTION`,
    )
    await db.query(
      `ALTER TABLE "proxy_relation" ADD CONSTRAINT "FK_780212be75a93c54c135f3856d7" FOREIGN KEY ("chain_id") REFERENCES "chain"("id") ON DELETE NO ACTION ON UPDATE NO ACTION`,
    )
    await db.query(
      `ALTER TABLE "proxy_relation" ADD CONSTRAINT "FK_8afbe6c954234e8a89c3cc8ab57" FOREIGN KEY ("transfer_id") REFERENCES "transfer"("id") ON DELETE NO ACTION ON UPDATE NO ACTION`,
    )
  }

  async down(db) {
    await db.query(`ALTER TABLE "path_step" DROP CONSTRAINT "FK_fd52438a858c6981383896e8968"`)
    await db.query(`ALTER TABLE "remote_call" DROP CONSTRAINT "FK_afa05d31851b038a3bd66cd69af"`)
    await db.query(`ALTER TABLE "remote_call" DROP CONSTRAINT "FK_2f503a7cb28d920ce67dccaf361"`)
    await db.query(`ALTER TABLE "proxy_event" DROP CONSTRAINT "FK_31994723f8c1422468a151fc706"`)
    await db.query(`ALTER TABLE "proxy_event" DROP CONSTRAINT "FK_6860d5ad20fdd8e35d7d188fb10"`)
    await db.query(`ALTER TABLE "proxy_relation" DROP CONSTRAINT "FK_780212be75a93c54c135f3856d7"`)
    await db.query(`ALTER TABLE "proxy_relation" DROP CONSTRAINT "FK_8afbe6c954234e8a89c3cc8ab57"`)
    await db.query(`DROP INDEX "public"."IDX_fd52438a858c6981383896e896"`)
    await db.query(`DROP INDEX "public"."IDX_66b996e5683187fd68000eab1b"`)
    await db.query(`DROP INDEX "public"."IDX_afa05d31851b038a3bd66cd69a"`)
    await db.query(`DROP INDEX "public"."IDX_2f503a7cb28d920ce67dccaf36"`)
    await db.query(`DROP INDEX "public"."IDX_c588047c4b9a880764861e8767"`)
    await db.query(`DROP INDEX "public"."IDX_bd96dbec9dcf723b9114f34556"`)
    await db.query(`DROP INDEX "public"."IDX_747c3a0229fae9eca468e413d2"`)
    await db.query(`DROP INDEX "public"."IDX_31994723f8c1422468a151fc70"`)
    await db.query(`DROP INDEX "public"."IDX_82018b6e161261dab00cc93130"`)
    await db.query(`DROP INDEX "public"."IDX_8237cd5b46178fb7da2c65961b"`)
    await db.query(`DROP INDEX "public"."IDX_1fb8e79fd720b80462c0ee472d"`)
    await db.query(`DROP INDEX "public"."IDX_6860d5ad20fdd8e35d7d188fb1"`)
    await db.query(`DROP INDEX "public"."IDX_08c99e6c0ad12f24d402811298"`)
    await db.query(`DROP INDEX "public"."IDX_780212be75a93c54c135f3856d"`)
    await db.query(`DROP INDEX "public"."IDX_bc5d3fe6cc5681c92daecfcf73"`)
    await db.query(`DROP INDEX "public"."IDX_0494b0a6197157e42f829fe97f"`)
    await db.query(`DROP INDEX "public"."IDX_8afbe6c954234e8a89c3cc8ab5"`)
    await db.query(`ALTER TABLE "transfer" DROP COLUMN "finalized"`)
    await db.query(`ALTER TABLE "indexed_range" DROP COLUMN "final_height"`)
    await db.query(`ALTER TABLE "indexed_range" DROP COLUMN "final_hash"`)
    await db.query(`ALTER TABLE "indexed_range" DROP COLUMN "final_time"`)
    await db.query(`ALTER TABLE "indexed_range" DROP COLUMN "hot"`)
    await db.query(`ALTER TABLE "heartbeat" DROP COLUMN "finalized_head"`)
    await db.query(`ALTER TABLE "heartbeat" DROP COLUMN "node"`)
    await db.query(`ALTER TABLE "heartbeat" DROP COLUMN "errors"`)
    await db.query(`ALTER TABLE "heartbeat" DROP COLUMN "failovers"`)
    await db.query(`ALTER TABLE "heartbeat" DROP COLUMN "trouble"`)
    await db.query(`ALTER TABLE "heartbeat" DROP COLUMN "trouble_at"`)
    await db.query(`DROP TABLE "path_step"`)
    await db.query(`DROP TABLE "remote_call"`)
    await db.query(`DROP TABLE "proxy_event"`)
    await db.query(`DROP TABLE "proxy_relation"`)
    await db.query(`DROP TABLE "runtime"`)
  }
}
