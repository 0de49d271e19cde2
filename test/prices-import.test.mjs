// Reads files of prices into a real database. Each import is rolled back, so that the next begins with no prices.
import { createRequire } from 'node:module'
import { Readable } from 'node:stream'
import pg from 'pg'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { database } from './support/product.mjs'

const require = createRequire(import.meta.url)
const { reprice } = require('../lib/correlator/store/values')
const { storeFile } = require('../lib/prices/file/store')

let db
beforeAll(async () => {
  db = new pg.Client(await database())
  await db.connect()
})
afterAll(() => db.end())

const PRICES = 'SELECT asset, extract(epoch FROM hour)::float8 * 1000 AS hour, usd FROM market.price ORDER BY 1, 2'

/** The bytes come in small pieces, which split characters and line ends. */
function streamOf(text) {
  const bytes = Buffer.from(text)
  const size = bytes.length > 1000 ? 4097 : 3
  return Readable.from(
    Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) => bytes.subarray(at * size, (at + 1) * size)),
  )
}

async function afterImport(text, look, order) {
  await db.query('BEGIN')
  try {
    return await look(await storeFile(db, streamOf(text), order))
  } finally {
    await db.query('ROLLBACK')
  }
}

const read = (text, order) => afterImport(text, async () => (await db.query(PRICES)).rows, order)

const DOT = 'polkadot:0'
const NOON = Date.UTC(2026, 0, 31, 12)
const one = (time, usd = '4.5', delimiter = ',') =>
  ['asset,time,usd'.replaceAll(',', delimiter), [DOT, time, usd].join(delimiter)].join('\n')
const CLEAN = `${one('2026-01-31T12:00:00Z', '1234.5')}\n`

test.each([
  ['as it is', CLEAN],
  ['with a byte-order mark and CRLF', `\uFEFF${CLEAN.replaceAll('\n', '\r\n')}`],
  ['in UTF-16, with tabs', Buffer.from(`\uFEFF${CLEAN.replaceAll(',', '\t')}`, 'utf16le')],
  [
    'with a title, other columns and empty rows',
    'Prices,,,\n\nUSD,Note, Asset ,Time\n1234.5,"a, b",POLKADOT:0,2026-01-31 12:00\n,,,\n',
  ],
  ['from a German spreadsheet', `sep=;\n${one('31.01.2026 12:00', '1.234,5', ';')}`],
  ['from a French one, in Windows-1252', Buffer.from(one('31/01/2026 12:00', '1\u00a0234,5\u00a0$', ';'), 'latin1')],
  ['from an American one', one('1/31/26 12:00 PM', '"$1,234.5"')],
  ['with a named month', one('31-Jan-2026 12:00', '1234.5')],
  ['with a zone', one('2026-01-31T14:00+02:00', '1234.5')],
  ['with Unix seconds', one(NOON / 1000, '1234.5')],
  ['with a later quote of the same hour before it', `${one('2026-01-31 12:40', '9')}\n${DOT},2026-01-31 12:05,1234.5`],
])('a file reads the same %s', async (_, text) => {
  expect(await read(text)).toEqual([{ asset: DOT, hour: NOON, usd: '1234.5' }])
})

test('no digit is rounded', async () => {
  expect(await read(one(NOON, '0.12345678901234567890123'))).toMatchObject([{ usd: '0.12345678901234567890123' }])
  expect(await read(one(NOON, '1,2E-05', ';'))).toMatchObject([{ usd: '0.000012' }])
})

test('a date holds for its day, unless the day has other times', async () => {
  const hours = (await read(one('2026-01-31'))).map(({ hour }) => (hour - NOON) / 3_600_000 + 12)
  expect(hours).toEqual([...Array(24).keys()])
  expect(await read(`${one('2026-01-31')}\n${DOT},2026-01-31 12:00,5`)).toHaveLength(2)
})

test('what one cell leaves open, another or a flag settles', async () => {
  const [settled] = await read(`${one('01/02/2026 0:00', '1.234', ';')}\n${DOT};13/02/2026 0:00;2,5`)
  expect(settled).toMatchObject({ hour: Date.UTC(2026, 1, 1), usd: '1234' })
  expect(await read(one('01/02/2026 0:00'), 'month-first')).toMatchObject([{ hour: Date.UTC(2026, 0, 2) }])
})

test('a row with no price is counted, and stores none', async () => {
  const imported = await afterImport(`${CLEAN}${DOT},2026-02-01,#N/A\n${DOT},2026-02-02,`, (summary) => summary)
  expect(imported).toEqual({ prices: 1, firstHour: new Date(NOON), lastHour: new Date(NOON), assets: [DOT], blanks: 2 })
})

const manyAssets = Array.from(
  { length: 12_000 },
  (_, at) => `polkadot:1000/pallet:50/index:${at};01/02/2026 0:00;1.234`,
)
const LONG = ['asset;time;usd', ...manyAssets, `${DOT};13/02/2026 0:00;2,5`].join('\r\n')

test('the last row of a long file settles its first, and may contradict it', async () => {
  const prices = await read(LONG)
  expect([prices.length, prices[1]]).toMatchObject([12_001, { hour: Date.UTC(2026, 1, 1), usd: '1234' }])
  await expect(read(`${LONG}\r\n${manyAssets[0]},5`)).rejects.toThrow('lines 2 and 12003 give')
})

test('the steps of applying prices follow their hours, and not their number', async () => {
  const stepsOfRepricing = async () => ((await reprice(db)) ? 1 + (await stepsOfRepricing()) : 0)
  expect(await afterImport(LONG, stepsOfRepricing)).toBe(2)
})

test.each([
  ['', 'no header with the columns asset, time, usd'],
  ['asset,time,usd\n', 'it has no price'],
  ['PK\u0003\u0004', 'this is a workbook'],
  [CLEAN.replace(DOT, 'DOT'), 'line 2: asset "DOT" is no asset\'s id'],
  [one('01/02/2026'), 'line 2: time "01/02/2026" could have its day or its month first. Pass --dates'],
  [one('2026-01'), 'is not a date or a time'],
  [one('46053.5'), 'is not a date or a time'],
  [one(NOON, '"1,234"'), 'could have a decimal mark or a mark for thousands'],
  [one(NOON, '4,5'), 'line 2: it has more cells than the header'],
  [one(NOON, '0'), 'is not a price'],
  [one(NOON, '-4'), 'is not a price'],
  [one(NOON, '€4'), 'is not a price'],
  [Buffer.from(one(NOON, '4\x80'), 'latin1'), 'is not a price'],
  [Buffer.from(CLEAN, 'utf16le'), 'Save it as UTF-8'],
  [`Prices\n${CLEAN}${DOT},"2026" 1,5`, /line 4.*Correct its quotes/],
  [`${CLEAN}${DOT},2026-01-31 12:00,5`, 'lines 2 and 3 give polkadot:0 two prices at one time'],
])('%j is refused', async (text, cause) => {
  await expect(read(text)).rejects.toThrow(cause)
})
