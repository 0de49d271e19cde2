// A file of prices, as one price for each asset and hour.
import { readAssetId } from '../../input/catalogue'
import { InputError } from '../../input/text'
import { groupBy } from '../../support/collections'
import { DAY_MS, HOUR_MS } from '../../support/time'
import type { AssetId } from '../../xcm/assets'
import { type DateOrder, dateOrderOf, readWhen } from './dates'
import { decimalMarkOf, isMissing, readDollars } from './dollars'
import { readTable } from './table'

export interface Price {
  asset: AssetId
  hour: number
  /** Decimal digits. */
  usd: string
}

interface Quote {
  asset: AssetId
  time: number
  isWholeDay: boolean
  usd: string
  line: number
}

/** `blanks` counts the rows that give no price. */
export function readPrices(bytes: Uint8Array, givenOrder?: DateOrder): { prices: Price[]; blanks: number } {
  const { rows, delimiter } = readTable(bytes)
  const filled = rows.filter(({ usd }) => !isMissing(usd))
  if (filled.length === 0) throw new InputError('it has no price. Give rows of asset, time and usd under its header.')
  const mark = decimalMarkOf(filled.map(({ usd }) => usd))
  const order = givenOrder ?? dateOrderOf(rows.map(({ time }) => time))

  const quotes = filled.map(({ asset, time, usd, line }): Quote => {
    try {
      const id = readAssetId(asset, 'asset')
      const { start, end } = readWhen(time, order)
      return { asset: id, time: start.getTime(), isWholeDay: end > start, usd: readDollars(usd, mark, delimiter), line }
    } catch (error) {
      throw error instanceof InputError ? new InputError(`line ${line}: ${error.message}`) : error
    }
  })
  const days = groupBy(quotes, ({ asset, time }) => `${asset} ${Math.floor(time / DAY_MS)}`)
  return { prices: [...days.values()].flatMap(pricesOfDay), blanks: rows.length - filled.length }
}

/** A date alone holds for its whole day. Beside other times of that day it is midnight, as some programs write that. */
function pricesOfDay(quotes: Quote[]): Price[] {
  const byHour = new Map<number, Quote>()
  let before: Quote | undefined
  for (const quote of quotes.toSorted((a, b) => a.time - b.time)) {
    if (before?.time === quote.time && Number(before.usd) !== Number(quote.usd)) {
      throw new InputError(
        `lines ${before.line} and ${quote.line} give ${quote.asset} two prices at one time. Drop one.`,
      )
    }
    const first = Math.floor(quote.time / HOUR_MS) * HOUR_MS
    if (!byHour.has(first)) byHour.set(first, quote)
    before = quote
  }
  const hours = quotes.every(({ isWholeDay }) => isWholeDay) ? 24 : 1
  return [...byHour].flatMap(([first, { asset, usd }]) =>
    Array.from({ length: hours }, (_, later) => ({ asset, hour: first + later * HOUR_MS, usd })),
  )
}
