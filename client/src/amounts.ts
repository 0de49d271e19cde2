const INTEGER = /^(-?)0*(\d+)$/
const TRAILING_ZEROS = /0+$/

/**
 * Writes an amount of an asset's smallest unit in whole units: `formatAmount('9490000', 6)` is `'9.49'`. The digits are
 * moved as text, so nothing is rounded.
 */
export function formatAmount(amount: string | bigint, decimals: number): string {
  const [, sign, given] = (typeof amount === 'number' ? null : INTEGER.exec(String(amount))) ?? []
  if (given === undefined) {
    throw new TypeError(`The amount must be a string of digits or a bigint, but it is ${amount}.`)
  }
  if (!Number.isInteger(decimals) || decimals < 0) {
    throw new TypeError(
      `The decimals must be a whole number, but they are ${decimals}. Show the amount as it is instead.`,
    )
  }
  const digits = given.padStart(decimals + 1, '0')
  const whole = digits.slice(0, digits.length - decimals)
  const fraction = digits.slice(whole.length).replace(TRAILING_ZEROS, '')
  return `${given === '0' ? '' : sign}${whole}${fraction && `.${fraction}`}`
}
