// The part of an exchange that credits deposits. `db` is a pool of the exchange's own Postgres.
import http from 'node:http'
import { text } from 'node:stream/consumers'
import { Webhook } from 'standardwebhooks'

export const TABLES = `
  CREATE TABLE address (account text PRIMARY KEY, customer text NOT NULL);
  CREATE TABLE accepted (chain text, asset text, PRIMARY KEY (chain, asset));
  CREATE TABLE deposit (id text PRIMARY KEY, customer text NOT NULL, asset text NOT NULL, amount numeric NOT NULL, locked numeric);
  CREATE TABLE feed (cursor text);
  INSERT INTO feed VALUES (NULL)`

/** The primary key makes a second report of a credit harmless, whether it comes by webhook or by the feed. */
async function store(db, { id, chain, account, asset, amount, locked }, source) {
  const { rows } = await db.query(
    `INSERT INTO deposit SELECT $1, customer, asset, $5, $6 FROM address, accepted
     WHERE account = $2 AND chain = $3 AND asset = $4 ON CONFLICT DO NOTHING RETURNING customer`,
    [id, account, chain, asset, amount, locked],
  )
  for (const { customer } of rows) console.log(`  Credited ${amount} to ${customer}, by ${source}.`)
}

/** Answers 204 only once the deposit is stored. After any other answer, Waybill sends the event again. */
export function receiverOf(db, secret) {
  async function take(request) {
    const { type, data } = new Webhook(secret).verify(await text(request), request.headers)
    if (type === 'credit.finalized') await store(db, data, 'webhook')
  }
  return http.createServer((request, response) => {
    take(request).then(
      () => response.writeHead(204).end(),
      (error) => {
        console.error(`  A webhook was not stored: ${error.message}`)
        response.writeHead(500).end()
      },
    )
  })
}

/** Reads the credits that came after the saved cursor. If it is interrupted, the next call reads the last page again. */
export async function catchUp(db, client) {
  const [{ cursor: after }] = (await db.query('SELECT cursor FROM feed')).rows
  for await (const { credits, cursor } of client.credits({ after })) {
    for (const credit of credits) {
      await store(db, { ...credit, chain: credit.chain.id, asset: credit.asset.id }, 'the feed')
    }
    await db.query('UPDATE feed SET cursor = $1', [cursor])
  }
}
