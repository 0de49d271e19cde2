import { blake2b } from '@noble/hashes/blake2b'
import { keccak_256 } from '@noble/hashes/sha3'
import { bytesToHex, concatBytes, hexToBytes, utf8ToBytes } from '@noble/hashes/utils'
import { base58 } from '@scure/base'
import { formatAmount } from 'waybill-client'
import type { AssetLabel } from './api/fragments'

const SIGNIFICANT_DIGIT = /[1-9]/

/**
 * Formats an amount as text, so it is never rounded. Digits beyond `most` significant decimals are cut off, and the cut
 * is marked.
 */
export function inUnits(amount: string, decimals: number, most = Infinity): string {
  const [whole = '0', fraction = ''] = formatAmount(amount.replace('-', ''), decimals).split('.')
  const kept = fraction.slice(0, most + (whole === '0' ? Math.max(fraction.search(SIGNIFICANT_DIGIT), 0) : 0))
  const sign = amount.startsWith('-') ? '−' : ''
  return `${sign}${BigInt(whole).toLocaleString('en')}${kept && `.${kept}`}${kept === fraction ? '' : '…'}`
}

/** Rounds to the cent. A value that would round to zero keeps its first two digits, so that it doesn't look free. */
export function inDollars(value: string): string {
  if (value.startsWith('-')) return `−${inDollars(value.slice(1))}`
  const [whole = '0', fraction = ''] = value.split('.')
  const zeros = BigInt(whole) === 0n ? fraction.search(SIGNIFICANT_DIGIT) : 0
  if (zeros >= 2) return `$0.${fraction.slice(0, zeros + 2)}`
  const cents = (BigInt(whole + fraction.padEnd(3, '0').slice(0, 3)) + 5n) / 10n
  return `$${(cents / 100n).toLocaleString('en')}.${String(cents % 100n).padStart(2, '0')}`
}

/** Names amounts in a sentence, as in "1.5 DOT and 20 USDt". */
export function inAmounts(funds: { amount: string; asset: AssetLabel }[], most = 4): string {
  const named = funds.map(({ amount, asset: { symbol, decimals } }) => {
    const unit = symbol ?? `${decimals === null ? '' : 'of '}an unnamed asset`
    return `${inUnits(amount, decimals ?? 0, most)} ${decimals === null ? 'base units of ' : ''}${unit}`
  })
  return named.join(' and ')
}

/** A sum of dollars keeps this many decimals, which is far more than any page shows. */
const DOLLAR_DECIMALS = 30

/** Adds dollar values in integers. Values that are null are left out, and the sum is null if all are. */
export function sumOfDollars(values: (string | null)[]): string | null {
  const known = values.filter((value) => value !== null)
  const scaled = known.map((value) => {
    const [whole = '0', fraction = ''] = value.split('.')
    return BigInt(whole + fraction.padEnd(DOLLAR_DECIMALS, '0').slice(0, DOLLAR_DECIMALS))
  })
  return known.length > 0
    ? formatAmount(
        scaled.reduce((sum, value) => sum + value),
        DOLLAR_DECIMALS,
      )
    : null
}

export const inCount = (count: number | null) => count?.toLocaleString('en') ?? '–'

export function shortened(text: string): string {
  return text.length > 16 ? `${text.slice(0, 7)}…${text.slice(-5)}` : text
}

export function toSs58(account: string, prefix: number): string {
  const tag = prefix < 64 ? [prefix] : [((prefix & 0xfc) >> 2) | 0x40, (prefix >> 8) | ((prefix & 3) << 6)]
  const body = concatBytes(Uint8Array.from(tag), hexToBytes(account.slice(2)))
  return base58.encode(concatBytes(body, blake2b(concatBytes(utf8ToBytes('SS58PRE'), body)).subarray(0, 2)))
}

/** An EVM address in EIP-55's mixed case. */
export function checksummed(address: string): string {
  const digits = address.slice(2).toLowerCase()
  const hash = bytesToHex(keccak_256(digits))
  return `0x${[...digits].map((digit, at) => (parseInt(hash.charAt(at), 16) >= 8 ? digit.toUpperCase() : digit)).join('')}`
}

const SPANS: [string, number][] = [
  ['y', 365 * 86_400],
  ['d', 86_400],
  ['h', 3600],
  ['min', 60],
]

export function duration(seconds: number): string {
  const [unit, size] = SPANS.find(([, own]) => seconds >= own * 2) ?? ['s', 1]
  return `${Math.floor(Math.max(seconds, 0) / size)} ${unit}`
}

export function inUtc(time: string): string {
  return `${time.slice(0, 10)} ${time.slice(11, 19)} UTC`
}

const CAMEL_CASE_JOINT = /([a-z])([A-Z])/g

/** Turns names such as `WITH_SENDER` and `buyExecution` into "With sender" and "Buy execution". */
export function inWords(name: string): string {
  const words = name.replace(CAMEL_CASE_JOINT, '$1 $2').replaceAll('_', ' ').toLowerCase()
  return words.charAt(0).toUpperCase() + words.slice(1)
}
