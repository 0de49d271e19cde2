// Accounts as people paste them.
import { decode, encode } from '@subsquid/ss58-codec'
import { toBytes, toHex } from './bytes'
import type { ChainId } from './chain'
import { knownProfileOf } from './known-chains'
import type { Hex } from './value'

const SS58_LIKE = /^[1-9A-HJ-NP-Za-km-z]{46,50}$/

export function looksLikeSs58(text: string): boolean {
  return SS58_LIKE.test(text.trim())
}

/** For sentences: as a well-known chain's users write it, and else in hex. */
export function addressOn(account: Hex, chain: ChainId): string {
  const prefix = knownProfileOf(chain).ss58Prefix
  const bytes = toBytes(account)
  return prefix !== null && bytes.length === 32 ? encode({ prefix, bytes }) : account
}

const HEX_DIGITS = /^(?:0x)?([0-9a-f]*)$/i
const BASE58 = /^[1-9A-HJ-NP-Za-km-z]+$/

/** The account, or why the text names none. */
export function readAddress(address: string): { account: Hex } | { problem: string } {
  const text = address.trim()
  const digits = HEX_DIGITS.exec(text)?.[1]
  if (digits?.length === 40 || digits?.length === 64) return { account: `0x${digits.toLowerCase()}` }
  if (digits && !SS58_LIKE.test(text)) return { problem: `its length is ${digits.length} hex digits, not 40 or 64` }
  if (!BASE58.test(text)) return { problem: 'it is neither SS58 nor hex' }
  if (!SS58_LIKE.test(text)) return { problem: `its length is ${text.length} characters, and SS58 has 46 to 50` }
  try {
    const { bytes } = decode(text)
    return bytes.length === 32 ? { account: toHex(bytes) } : { problem: `its length is ${bytes.length} bytes, not 32` }
  } catch {
    return { problem: 'its SS58 checksum is wrong, so a character is mistyped or missing' }
  }
}
