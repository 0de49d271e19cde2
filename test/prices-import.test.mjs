import { expect, test } from 'vitest'
import { readPrices } from './prices'

const DOT = 'polkadot:0'
const NOON = Date.UTC(2026, 0, 31, 12)
const read = (text, order) => readPrices(Buffer.from(text), order).prices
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
  ['from a French one, in Windows-1252', Buffer.from(one('31/01/2026 12:00', '1\u00a0234,5 $', ';'), 'latin1')],
  ['from an American one', one('1/31/26 12:00 PM', '"$1,234.5"')],
  ['with a named month', one('31-Jan-2026 12:00', '1234.5')],
  ['with a zone', one('2026-01-31T14:00+02:00', '1234.5')],
  ['with Unix seconds', one(NOON / 1000, '1234.5')],
  ['with a later quote of the same hour before it', `${one('2026-01-31 12:40', '9')}\n${DOT},2026-01-31 12:05,1234.5`],
])('a file reads the same %s', (_, text) => {
  expect(read(text)).toEqual([{ asset: DOT, hour: NOON, usd: '1234.5' }])
})

test('no digit is rounded', () => {
  expect(read(one(NOON, '0.12345678901234567890123'))[0].usd).toBe('0.12345678901234567890123')
  expect(read(one(NOON, '1,2E-05', ';'))[0].usd).toBe('1.2E-05')
})

test('a date holds for its day, unless the day has other times', () => {
  expect(read(one('2026-01-31')).map(({ hour }) => (hour - NOON) / 3_600_000 + 12)).toEqual([...Array(24).keys()])
  expect(read(`${one('2026-01-31')}\n${DOT},2026-01-31 12:00,5`)).toHaveLength(2)
})

test('what one cell leaves open, another or a flag settles', () => {
  const settled = read(`${one('01/02/2026 0:00', '1.234', ';')}\n${DOT};13/02/2026 0:00;2,5`)
  expect(settled[0]).toMatchObject({ hour: Date.UTC(2026, 1, 1), usd: '1234' })
  expect(read(one('01/02/2026 0:00'), 'month-first')[0].hour).toBe(Date.UTC(2026, 0, 2))
})

test('a row with no price is counted, and stores none', () => {
  expect(readPrices(Buffer.from(`${CLEAN}${DOT},2026-02-01,#N/A\n${DOT},2026-02-02,`))).toMatchObject({
    prices: [{ hour: NOON }],
    blanks: 2,
  })
})

test.each([
  ['', 'no header with the columns asset, time, usd'],
  ['asset,time,usd\n', 'it has no price'],
  ['PK\u0003\u0004', 'this is a workbook'],
  [CLEAN.replace(DOT, 'DOT'), 'line 2: asset "DOT" is no asset\'s id'],
  [one('01/02/2026'), 'line 2: time "01/02/2026" could have its day or its month first. Pass --dates'],
  [one('2026-01'), 'is no day or time'],
  [one('46053.5'), 'is no day or time'],
  [one(NOON, '"1,234"'), 'could have a decimal mark or a mark for thousands'],
  [one(NOON, '4,5'), 'line 2: it has more cells than the header'],
  [one(NOON, '0'), 'is no price'],
  [one(NOON, '-4'), 'is no price'],
  [one(NOON, '€4'), 'is no price'],
  [`${CLEAN}${DOT},2026-01-31 12:00,5`, 'lines 2 and 3 give polkadot:0 two prices at one time'],
])('%j is refused', (text, cause) => {
  expect(() => read(text)).toThrow(cause)
})
