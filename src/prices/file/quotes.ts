// Reads the rows of a file of prices. One row can settle how another's date or number is meant, so every row is
// shown to `note` before any is given to `read`.
import { readAssetId } from '../../input/catalogue'
import { InputError } from '../../input/text'
import { theOnly } from '../../support/collections'
import type { AssetId } from '../../xcm/assets'
import { type DateOrder, orderShownBy, readWhen } from './dates'
import { type DecimalMark, isMissing, markShownBy, readDollars } from './dollars'
import type { Row } from './table'

export interface Quote {
  line: number
  asset: AssetId
  time: Date
  isWholeDay: boolean
  /** The price, as decimal digits. */
  usd: string
}

export class QuoteReader {
  private readonly marks = new Set<DecimalMark | undefined>()
  private readonly orders = new Set<DateOrder | undefined>()
  /** How many rows give no price. */
  blanks = 0

  constructor(
    private readonly delimiter: string,
    private readonly givenOrder: DateOrder | undefined,
  ) {}

  /** Returns whether the row has a price. */
  note({ time, usd }: Row): boolean {
    this.orders.add(orderShownBy(time))
    if (isMissing(usd)) this.blanks++
    else this.marks.add(markShownBy(usd))
    return !isMissing(usd)
  }

  read({ asset, time, usd, line }: Row): Quote {
    try {
      const id = readAssetId(asset, 'asset')
      const { start, end } = readWhen(time, this.givenOrder ?? theOnly([...this.orders]))
      const dollars = readDollars(usd, theOnly([...this.marks]), this.delimiter)
      return { line, asset: id, time: start, isWholeDay: end > start, usd: dollars }
    } catch (error) {
      throw error instanceof InputError ? new InputError(`line ${line}: ${error.message}`) : error
    }
  }
}
