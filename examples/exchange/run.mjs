// Makes three deposits on the simulated network. One goes to an address that is listed late, and one comes during an outage.
import { randomBytes } from 'node:crypto'
import pg from 'pg'
import { createClient, formatAmount } from '../../client/dist/index.js'
import { ASSET_HUB, PARACHAIN, SampleNetwork, USDT } from '../../lib/sample/index.js'
import { freePort } from '../../lib/support/net.js'
import { until, withWaybill } from '../sample.mjs'
import { catchUp, receiverOf, TABLES } from './deposits.mjs'

const network = new SampleNetwork({ genesisTime: Date.now() })
network.advance(2)
const port = await freePort()
const secret = `whsec_${randomBytes(32).toString('base64')}`
const url = `http://127.0.0.1:${port}`
const webhook = { url, secret, since: '1d', events: ['credit.finalized'], filter: { list: 'deposits' } }

await withWaybill(network, { webhooks: [webhook] }, async (waybill) => {
  const client = createClient(waybill.url)
  // The example keeps the exchange's tables in a schema of Waybill's database. A real exchange has its own database.
  const db = new pg.Pool({ connectionString: waybill.databaseUrl, options: '-c search_path=exchange' })
  await db.query(`CREATE SCHEMA exchange; ${TABLES}`)
  await db.query('INSERT INTO accepted VALUES ($1, $2)', [ASSET_HUB, USDT])
  const receiver = receiverOf(db, secret).listen(port, '127.0.0.1')

  async function addAddress(customer, account) {
    await db.query('INSERT INTO address VALUES ($1, $2)', [account, customer])
    await waybill.command('lists', 'add', 'deposits', account)
  }
  async function deposit(beneficiary, amount) {
    const sent = network.send({ from: PARACHAIN, to: ASSET_HUB, asset: USDT, amount, beneficiary })
    await until(() => sent.extrinsicHash)
    for await (const [transfer] of client.watch(sent.extrinsicHash)) if (transfer?.isFinal) return
  }
  const hasDeposits = async (count) => (await db.query('TABLE deposit')).rowCount === count
  const first = network.random.hash()
  const second = network.random.hash()

  console.log('A deposit to a listed address:')
  await addAddress('customer-1', first)
  await deposit(first, 10_000_000n)
  await until(() => hasDeposits(1))

  console.log('A deposit to an address that is listed only afterwards:')
  await deposit(second, 20_000_000n)
  await addAddress('customer-2', second)
  await until(() => hasDeposits(2))

  console.log('A deposit while the receiver is down:')
  receiver.close().closeAllConnections()
  await deposit(first, 30_000_000n)
  await catchUp(db, client)

  console.log('The receiver is back. Waybill sends that deposit again, and the exchange ignores it.')
  receiver.listen(port, '127.0.0.1')
  await new Promise((resolve) => receiver.once('request', (_, response) => response.once('close', resolve)))

  const { rows } = await db.query('SELECT customer, sum(amount) FROM deposit GROUP BY customer ORDER BY customer')
  for (const { customer, sum } of rows) console.log(`${customer} has ${formatAmount(sum, 6)} USDT.`)
  receiver.close().closeAllConnections()
  await db.end()
})
