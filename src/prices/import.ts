// The command `waybill prices import`. It stores the whole file or nothing.
import fs from 'node:fs'
import type pg from 'pg'
import { seeThrough } from '../correlator/see-through'
import { reprice } from '../correlator/store/values'
import { inTransaction, selectColumn } from '../db/rows'
import { InputError } from '../input/text'
import { errorOfFile } from '../support/files'
import { log } from '../support/log'
import type { DateOrder } from './file/dates'
import { storeFile } from './file/store'

const WITHOUT_DECIMALS = `
  SELECT given FROM unnest($1::text[]) given WHERE NOT EXISTS (SELECT FROM asset WHERE id = given AND decimals IS NOT NULL)`

export async function importPrices(pool: pg.Pool, file: string, order?: DateOrder): Promise<void> {
  const client = await pool.connect()
  const store = async () => {
    const bytes = fs.createReadStream(file)
    let unreadable: unknown
    bytes.once('error', (error) => (unreadable = error))
    return storeFile(client, bytes, order).catch((error: unknown) => {
      throw error instanceof InputError || error === unreadable ? errorOfFile(file, error, 'Give a CSV file.') : error
    })
  }
  const { prices, firstHour, lastHour, assets, blanks } = await inTransaction(client, store)

  const span = `from ${firstHour.toISOString()} to ${lastHour.toISOString()}`
  log.info(`Hourly prices stored: ${prices}, ${span}. Assets: ${assets.length}.`)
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
