module.exports = class Entities1797866892771 {
  name = 'Entities1797866892771'

  async up(db) {
    await db.query(
      `CREATE TABLE "chain" ("id" character varying NOT NULL, "name" text, CONSTRAINT "PK_8e273aafae283b886672c952ecd" PRIMARY KEY ("id"))`,
    )
    await db.query(
      `CREATE TABLE "asset" ("id" character varying NOT NULL, "symbol" text, "decimals" integer, CONSTRAINT "PK_1209d107fe21482beaea51b745e" PRIMARY KEY ("id"))`,
    )
    await db.query(
      `CREATE TABLE "transfer_asset" ("id" character varying NOT NULL, "amount_sent" numeric, "amount_received" numeric, "transfer_id" character varying, "asset_id" character varying, CONSTRAINT "PK_e818cd083f48ed773afe017f7c0" PRIMARY KEY ("id"))`,
    )
    await db.query(`CREATE INDEX "IDX_dbd0b0b47c08b56950d8d3741a" ON "transfer_asset" ("transfer_id") `)
    await db.query(`CREATE INDEX "IDX_42b63a0589d6ac9e052ff72a98" ON "transfer_asset" ("asset_id") `)
    await db.query(
      `CREATE TABLE "fee" ("id" character varying NOT NULL, "kind" character varying(11) NOT NULL, "amount" numeric NOT NULL, "transfer_id" character varying, "chain_id" character varying, "asset_id" character varying, CONSTRAINT "PK_ee7e51cc563615bc60c2b234635" PRIMARY KEY ("id"))`,
    )
    await db.query(`CREATE INDEX "IDX_119250e5caf62c90134b8e2f2d" ON "fee" ("transfer_id") `)
    await db.query(`CREATE INDEX "IDX_94f1ba14881c3653570df2c32c" ON "fee" ("chain_id") `)
    await db.query(`CREATE INDEX "IDX_0bb60d25f724599ae523a03283" ON "fee" ("asset_id") `)
    await db.query(
      `CREATE TABLE "trap" ("id" character varying NOT NULL, "event_id" text NOT NULL, "hash" text NOT NULL, "amount" numeric NOT NULL, "claimed" boolean NOT NULL, "transfer_id" character varying, "chain_id" character varying, "asset_id" character varying, CONSTRAINT "PK_727dbee606a4d68280c80f99474" PRIMARY KEY ("id"))`,
    )
    await db.query(`CREATE INDEX "IDX_951bd05683dfad4fcb9f89e75b" ON "trap" ("event_id") `)
    await db.query(`CREATE INDEX "IDX_f5448c6cf36872b6bb9840ae0d" ON "trap" ("transfer_id") `)
    await db.query(`CREATE INDEX "IDX_719c1f04a2af335206dee71ac1" ON "trap" ("chain_id") `)
    await db.query(`CREATE INDEX "IDX_39fdf5bc2f515df97e2fe08ffb" ON "trap" ("hash") `)
    await db.query(`CREATE INDEX "IDX_0be10665261ee7e0a7070c3440" ON "trap" ("asset_id") `)
    await db.query(
      `CREATE TABLE "hop" ("id" character varying NOT NULL, "index" integer NOT NULL, "transport" character varying(6) NOT NULL, "message_hash" text, "topic" text, "reported_id" text, "matched_by" character varying(5), "sent_block" integer, "received_block" integer, "send_id" text, "execution_id" text, "transfer_id" character varying, "from_chain_id" character varying, "to_chain_id" character varying, CONSTRAINT "PK_51afb0cc22dad2f360b280869fb" PRIMARY KEY ("id"))`,
    )
    await db.query(`CREATE INDEX "IDX_568bc06ac3b30314aafed05ac3" ON "hop" ("transfer_id") `)
    await db.query(`CREATE INDEX "IDX_245c336264eb5859b12168921e" ON "hop" ("from_chain_id") `)
    await db.query(`CREATE INDEX "IDX_37b4902040c3eb22e42b29825f" ON "hop" ("to_chain_id") `)
    await db.query(`CREATE INDEX "IDX_20d475f261a4b86cf7b90501ea" ON "hop" ("message_hash") `)
    await db.query(`CREATE INDEX "IDX_b3c9bdae2ae82693364c8eb83d" ON "hop" ("topic") `)
    await db.query(`CREATE INDEX "IDX_90487e3022d98f2add5b2c34e3" ON "hop" ("reported_id") `)
    await db.query(`CREATE INDEX "IDX_4284f2394f1b01a2011e9af4c8" ON "hop" ("send_id") `)
    await db.query(`CREATE INDEX "IDX_a72aed600f93b9f0342892c13b" ON "hop" ("execution_id") `)
    await db.query(
      `CREATE TABLE "transfer" ("id" character varying NOT NULL, "kind" character varying(8) NOT NULL, "status" character varying(9) NOT NULL, "error" text, "sender" text, "signer" text, "beneficiary" text, "extrinsic_hash" text, "evm_transaction_hash" text, "call" text, "sent_at" TIMESTAMP WITH TIME ZONE, "received_at" TIMESTAMP WITH TIME ZONE, "seen_at" TIMESTAMP WITH TIME ZONE NOT NULL, "origin_chain_id" character varying, "destination_chain_id" character varying, CONSTRAINT "PK_fd9ddbdd49a17afcbe014401295" PRIMARY KEY ("id"))`,
    )
    await db.query(`CREATE INDEX "IDX_3a25432c459eca578446a757f5" ON "transfer" ("status") `)
    await db.query(`CREATE INDEX "IDX_266f60a54250b5b6c4f6dd646b" ON "transfer" ("origin_chain_id") `)
    await db.query(`CREATE INDEX "IDX_ce21335e70f79508bea7bf933f" ON "transfer" ("destination_chain_id") `)
    await db.query(`CREATE INDEX "IDX_9a4ceb5c3899b95c695eb5b112" ON "transfer" ("sender") `)
    await db.query(`CREATE INDEX "IDX_be788a2d73c956a9094224317a" ON "transfer" ("signer") `)
    await db.query(`CREATE INDEX "IDX_79f708ae2f9f80eac397b025c7" ON "transfer" ("beneficiary") `)
    await db.query(`CREATE INDEX "IDX_070c555a86b0b41a534a55a659" ON "transfer" ("extrinsic_hash") `)
    await db.query(`CREATE INDEX "IDX_bf7db10762af285fbe247dc176" ON "transfer" ("evm_transaction_hash") `)
    await db.query(`CREATE INDEX "IDX_95fcfaa7ed3e16de8632280bc5" ON "transfer" ("sent_at") `)
    await db.query(`CREATE INDEX "IDX_5e4c3cf71d1b6ea0188de508ca" ON "transfer" ("seen_at") `)
    await db.query(
      `CREATE TABLE "fault" ("id" character varying NOT NULL, "chain" text NOT NULL, "block" integer NOT NULL, "message" text NOT NULL, CONSTRAINT "PK_491064e4de7cedcebff7206547b" PRIMARY KEY ("id"))`,
    )
    await db.query(`CREATE INDEX "IDX_7a09e4dc8b9f72a8e743b7fe09" ON "fault" ("chain") `)
    await db.query(
      `CREATE TABLE "observation" ("id" character varying NOT NULL, "body" jsonb NOT NULL, CONSTRAINT "PK_77a736edc631a400b788ce302cb" PRIMARY KEY ("id"))`,
    )
    await db.query(
      `CREATE TABLE "indexed_range" ("id" character varying NOT NULL, "genesis" text, "from_block" integer, "to_block" integer, "height" integer, "first_time" TIMESTAMP WITH TIME ZONE, "time" TIMESTAMP WITH TIME ZONE, "enabled" boolean NOT NULL, CONSTRAINT "PK_389a716bdd7a7b95d0a2d9c9519" PRIMARY KEY ("id"))`,
    )
    await db.query(
      `CREATE TABLE "heartbeat" ("id" character varying NOT NULL, "head" integer, "caught_up_at" TIMESTAMP WITH TIME ZONE, "last_error" text, CONSTRAINT "PK_2eef6ae1f091f9a8900f60682fc" PRIMARY KEY ("id"))`,
    )
    await db.query(
      `ALTER TABLE "transfer_asset" ADD CONSTRAINT "FK_dbd0b0b47c08b56950d8d3741a4" FOREIGN KEY ("transfer_id") REFERENCES "transfer"("id") ON DELETE NO ACTION ON UPDATE NO ACTION`,
    )
    await db.query(
      `ALTER TABLE "transfer_asset" ADD CONSTRAINT "FK_42b63a0589d6ac9e052ff72a982" FOREIGN KEY ("asset_id") REFERENCES "asset"("id") ON DELETE NO ACTION ON UPDATE NO ACTION`,
    )
    await db.query(
      `ALTER TABLE "fee" ADD CONSTRAINT "FK_119250e5caf62c90134b8e2f2d3" FOREIGN KEY ("transfer_id") REFERENCES "transfer"("id") ON DELETE NO ACTION ON UPDATE NO ACTION`,
    )
    await db.query(
      `ALTER TABLE "fee" ADD CONSTRAINT "FK_94f1ba14881c3653570df2c32c4" FOREIGN KEY ("chain_id") REFERENCES "chain"("id") ON DELETE NO ACTION ON UPDATE NO ACTION`,
    )
    await db.query(
      `ALTER TABLE "fee" ADD CONSTRAINT "FK_0bb60d25f724599ae523a032836" FOREIGN KEY ("asset_id") REFERENCES "asset"("id") ON DELETE NO ACTION ON UPDATE NO ACTION`,
    )
    await db.query(
      `ALTER TABLE "trap" ADD CONSTRAINT "FK_f5448c6cf36872b6bb9840ae0de" FOREIGN KEY ("transfer_id") REFERENCES "transfer"("id") ON DELETE NO ACTION ON UPDATE NO ACTION`,
    )
    await db.query(
      `ALTER TABLE "trap" ADD CONSTRAINT "FK_719c1f04a2af335206dee71ac1d" FOREIGN KEY ("chain_id") REFERENCES "chain"("id") ON DELETE NO ACTION ON UPDATE NO ACTION`,
    )
    await db.query(
      `ALTER TABLE "trap" ADD CONSTRAINT "FK_0be10665261ee7e0a7070c3440b" FOREIGN KEY ("asset_id") REFERENCES "asset"("id") ON DELETE NO ACTION ON UPDATE NO ACTION`,
    )
    await db.query(
      `ALTER TABLE "hop" ADD CONSTRAINT "FK_568bc06ac3b30314aafed05ac3e" FOREIGN KEY ("transfer_id") REFERENCES "transfer"("id") ON DELETE NO ACTION ON UPDATE NO ACTION`,
    )
    await db.query(
      `ALTER TABLE "hop" ADD CONSTRAINT "FK_245c336264eb5859b12168921e9" FOREIGN KEY ("from_chain_id") REFERENCES "chain"("id") ON DELETE NO ACTION ON UPDATE NO ACTION`,
    )
    await db.query(
      `ALTER TABLE "hop" ADD CONSTRAINT "FK_37b4902040c3eb22e42b29825fc" FOREIGN KEY ("to_chain_id") REFERENCES "chain"("id") ON DELETE NO ACTION ON UPDATE NO ACTION`,
    )
    await db.query(
      `ALTER TABLE "transfer" ADD CONSTRAINT "FK_266f60a54250b5b6c4f6dd646b4" FOREIGN KEY ("origin_chain_id") REFERENCES "chain"("id") ON DELETE NO ACTION ON UPDATE NO ACTION`,
    )
    await db.query(
      `ALTER TABLE "transfer" ADD CONSTRAINT "FK_ce21335e70f79508bea7bf933f3" FOREIGN KEY ("destination_chain_id") REFERENCES "chain"("id") ON DELETE NO ACTION ON UPDATE NO ACTION`,
    )
  }

  async down(db) {
    await db.query(`DROP TABLE "transfer_asset", "fee", "trap", "hop", "transfer", "chain", "asset"`)
    await db.query(`DROP TABLE "fault", "observation", "indexed_range", "heartbeat"`)
  }
}
