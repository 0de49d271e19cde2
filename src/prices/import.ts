// `waybill prices import`. A file is stored whole or not at all.
import type pg from 'pg'
import { seeThrough } from '../correlator/see-through'
import { reprice } from '../correlator/store/values'
import { dateOf, inTransaction, selectColumn } from '../db/rows'
import { distinct } from '../support/collections'
import { readUsersFile } from '../support/files'
import { log } from '../support/log'
import type { DateOrder } from './file/dates'
import { readPrices } from './file/prices'
import { storeImported } from './store'

const ROWS_AT_ONCE = 10_000

const WITHOUT_DECIMALS = `
  SELECT given FROM unnest($1::text[]) given WHERE NOT EXISTS (SELECT FROM asset WHERE id = given AND decimals IS NOT NULL)`

export async function importPrices(pool: pg.Pool, file: string, order?: DateOrder): Promise<void> {
  const { prices, blanks } = readUsersFile(file, (bytes) => readPrices(bytes, order), 'Give a CSV file.')
  const client = await pool.connect()
  await inTransaction(client, async () => {
    for (let at = 0; at < prices.length; at += ROWS_AT_ONCE) {
      await storeImported(client, prices.slice(at, at + ROWS_AT_ONCE))
    }
  })

  const assets = distinct(prices.map(({ asset }) => asset))
  const hours = distinct(prices.map(({ hour }) => hour)).sort((a, b) => a - b)
  log.info(
    `Hourly prices stored: ${prices.length}, from ${dateOf(hours[0])} to ${dateOf(hours.at(-1))}. Assets: ${assets.length}.`,
  )
  if (blanks > 0) log.warn(`Rows that have no price, and were left out: ${blanks}.`)
  const unknown = await selectColumn(client, WITHOUT_DECIMALS, [assets])
  if (unknown.length > 0) {
    log.warn(
      `These assets or their decimals are not known yet, so check their ids: ${unknown.slice(0, 20).join(', ')}.`,
    )
  }

  const step = () => inTransaction(client, () => reprice(client))
  await seeThrough(client, 'SELECT count(*) FROM market.changed', 'Prices left to apply', step)
  log.info('The values and the sums are up to date.')
}
