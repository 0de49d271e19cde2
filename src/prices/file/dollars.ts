// Reads prices as a spreadsheet writes them. A price stays a string of digits, so it is never rounded.
import { InputError, quoted } from '../../input/text'

export type DecimalMark = '.' | ','

/** Spaces and apostrophes can only group digits, or mark a cell as text. */
const NOT_OF_THE_NUMBER = /us\$|usd|[$\s'’]/gi
/**
 * In a file that is not UTF-8, a no-break space reads as U+FFFD, and so does a euro sign. It is taken for a space only
 * between groups of digits, or beside a dollar sign.
 */
const UNREADABLE_SPACE = /(?<=\d)\uFFFD(?=\d{3}(?!\d))|\uFFFD(?=us|\$)|(?<=usd|\$)\uFFFD/gi
const NUMBER = /^\+?([\d.,]*\d[\d.,]*)(e[+-]?\d{1,2})?$/i
const MISSING = /^(|-|–|n\/?a|#n\/a|null|nan|none)$/i

/** Matches a number such as 1,234 or 1.234, which means about a thousand in some countries and about one in others. */
const EITHER = /^[1-9]\d{0,2}[.,]\d{3}$/
const GROUPED = { '.': /^(\d*|\d{1,3}(,\d{2,3})*,\d{3})(\.\d*)?$/, ',': /^(\d*|\d{1,3}(\.\d{3})+)(,\d*)?$/ }
const SIGNIFICANT_DIGIT = /[1-9]/

export function isMissing(cell: string): boolean {
  return MISSING.test(cell)
}

function partsOf(cell: string): { digits: string; exponent: string } {
  const [, digits = '', exponent = ''] =
    NUMBER.exec(cell.replace(UNREADABLE_SPACE, '').replace(NOT_OF_THE_NUMBER, '')) ?? []
  return { digits, exponent }
}

export function markShownBy(cell: string): DecimalMark | undefined {
  const { digits, exponent } = partsOf(cell)
  if (EITHER.test(digits) && !exponent) return undefined
  const fitting = (['.', ','] as const).filter((mark) => GROUPED[mark].test(digits) && digits.includes(mark))
  return fitting[0]
}

/**
 * `ofFile` is the decimal mark that the file's other cells use. `delimiter` hints at the mark that the spreadsheet
 * used.
 */
export function readDollars(cell: string, ofFile: DecimalMark | undefined, delimiter: string): string {
  const { digits, exponent } = partsOf(cell)
  const usual = delimiter === ';' ? ',' : '.'
  const mark = markShownBy(cell) ?? ofFile ?? (EITHER.test(digits) && !digits.includes(usual) ? undefined : usual)
  if (!mark) {
    throw new InputError(
      `usd ${quoted(cell)} could have a decimal mark or a mark for thousands. Write ${digits}0, or drop the mark.`,
    )
  }
  if (!GROUPED[mark].test(digits) || !SIGNIFICANT_DIGIT.test(digits)) {
    throw new InputError(
      `usd ${quoted(cell)} is not a price. Give dollars above zero, such as 4.52, or leave it empty.`,
    )
  }
  return digits.replaceAll(mark === '.' ? ',' : '.', '').replace(',', '.') + exponent
}
