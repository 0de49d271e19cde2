import { InputError, quoted } from './text'

/** The exponent is short, so that Postgres can hold the number. */
const DECIMAL = /^\$?([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,3})?)$/i

/**
 * Returns the number as text, so that it is never rounded. A comma is refused, because some countries use it as a
 * decimal mark and others to group digits.
 */
export function readDecimal(given: string, name: string): string {
  const digits = DECIMAL.exec(given.trim())?.[1]
  if (digits) return digits
  throw new InputError(
    `${name} ${quoted(given)} is not a decimal number. Give one such as 1000 or 0.25, with no commas.`,
  )
}
