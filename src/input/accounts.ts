// Reads an account from SS58 with any prefix, from hex in any letter case, or from a link to the account's page.
import { decode } from '@subsquid/ss58-codec'
import { toHex } from '../xcm/bytes'
import type { Hex } from '../xcm/value'
import { subjectOf } from './links'
import { InputError } from './text'

const SS58_LIKE = /^[1-9A-HJ-NP-Za-km-z]{46,50}$/
const HEX_DIGITS = /^(?:0x)?([0-9a-f]*)$/i
const BASE58 = /^[1-9A-HJ-NP-Za-km-z]+$/

export function readAccount(given: string, name: string): Hex {
  const read = parse(subjectOf(given, name))
  if ('account' in read) return read.account
  throw new InputError(`${name} is not an account: ${read.problem}. Give an SS58 address, or 20 or 32 bytes of hex.`)
}

/** Returns undefined if the text is not meant as an account. A mistyped SS58 address is still an error. */
export function accountIn(subject: string, name: string): Hex | undefined {
  if (looksLikeSs58(subject)) return readAccount(subject, name)
  const read = parse(subject)
  return 'account' in read ? read.account : undefined
}

export function looksLikeSs58(text: string): boolean {
  return SS58_LIKE.test(text)
}

function parse(text: string): { account: Hex } | { problem: string } {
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
