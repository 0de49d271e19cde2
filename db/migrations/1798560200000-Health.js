// Adds what Waybill needs to report a part that keeps dying and a chain that has stopped, to name a chain in the
// config, and to forget a chain.
module.exports = class Health1798560200000 {
  name = 'Health1798560200000'

  async up(db) {
    await db.query(`
      CREATE TABLE "part_health" (
        "id" character varying NOT NULL,
        "starts" integer NOT NULL,
        "unsettled_starts" integer NOT NULL,
        "cause" text,
        CONSTRAINT "PK_part_health" PRIMARY KEY ("id")
      );
      ALTER TABLE "heartbeat" ADD "stopped_at_block" integer;
      ALTER TABLE "indexed_range" ADD "configured_name" text;
      ALTER TABLE correlator.extent ADD has_stopped boolean NOT NULL DEFAULT false, ADD name text;

      -- The feed's last position each time a chain's credits were deleted. No position may be given out twice.
      CREATE TABLE correlator.forgotten_credits (position bigint NOT NULL)`)
  }

  async down(db) {
    await db.query(`
      DROP TABLE "part_health", correlator.forgotten_credits;
      ALTER TABLE "heartbeat" DROP "stopped_at_block";
      ALTER TABLE "indexed_range" DROP "configured_name";
      ALTER TABLE correlator.extent DROP has_stopped, DROP name`)
  }
}
