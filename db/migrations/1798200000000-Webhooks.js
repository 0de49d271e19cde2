// The webhooks' endpoints, what each has been told, and what is yet to be delivered. No URL or secret is stored.
module.exports = class Webhooks1798200000000 {
  name = 'Webhooks1798200000000'

  async up(db) {
    await db.query(`
      CREATE SCHEMA webhook;
      CREATE TABLE webhook.endpoint (
        name text PRIMARY KEY, enabled boolean NOT NULL, since timestamptz NOT NULL,
        -- The number of fields that its filter sets.
        fields integer NOT NULL,
        -- Whether it answered 410.
        is_gone boolean NOT NULL DEFAULT false,
        -- How far the transfers that were stored before it came have been gone through. Null once all have.
        walked_time timestamptz, walked_id varchar
      );
      CREATE TABLE webhook.criterion (endpoint text, field text, value text, PRIMARY KEY (endpoint, field, value));
      CREATE TABLE webhook.told (
        transfer varchar, endpoint text, digest text NOT NULL, is_final boolean NOT NULL, PRIMARY KEY (transfer, endpoint)
      );
      CREATE TABLE webhook.delivery (
        revision bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, id text NOT NULL DEFAULT 'msg_' || gen_random_uuid(),
        endpoint text NOT NULL, type text NOT NULL, transfer varchar NOT NULL, data json NOT NULL,
        queued_at timestamptz NOT NULL DEFAULT now(), attempts integer NOT NULL DEFAULT 0, last_error text,
        -- Null once it is given up.
        due_at timestamptz DEFAULT now(), first_tried_at timestamptz
      );
      CREATE INDEX ON webhook.delivery (endpoint, due_at, revision)`)
  }

  async down(db) {
    await db.query('DROP SCHEMA webhook CASCADE')
  }
}
