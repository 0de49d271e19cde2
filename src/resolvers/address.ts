// Accounts as people paste them.
import { UserInputError } from '@subsquid/apollo-server-core'
import { decode } from '@subsquid/ss58-codec'
import { evmAddressIn, formsOfEvmAddress } from '../xcm/accounts'
import { toHex } from '../xcm/bytes'
import type { Hex } from '../xcm/value'

const SS58_LIKE = /^[1-9A-HJ-NP-Za-km-z]{46,50}$/

/** The account, or why the text names none. */
export function readAddress(address: string): { account: Hex } | { problem: string } {
  const text = address.trim()
  const digits = /^(?:0x)?([0-9a-f]*)$/i.exec(text)?.[1]
  if (digits?.length === 40 || digits?.length === 64) return { account: `0x${digits.toLowerCase()}` }
  if (digits && !SS58_LIKE.test(text)) return { problem: `its length is ${digits.length} hex digits, not 40 or 64` }
  if (!/^[1-9A-HJ-NP-Za-km-z]+$/.test(text)) return { problem: 'it is neither SS58 nor hex' }
  if (!SS58_LIKE.test(text)) return { problem: `its length is ${text.length} characters, and SS58 has 46 to 50` }
  try {
    const { bytes } = decode(text)
    return bytes.length === 32 ? { account: toHex(bytes) } : { problem: `its length is ${bytes.length} bytes, not 32` }
  } catch {
    return { problem: 'its SS58 checksum is wrong, so a character is mistyped or missing' }
  }
}

export function accountOf(address: string): Hex {
  const read = readAddress(address)
  if ('account' in read) return read.account
  throw new UserInputError(`address is no account: ${read.problem}. Give an SS58 address, or 20 or 32 bytes of hex.`)
}

/** The forms in which transfers may name the owner of an address. */
export function accountsAt(address: string): Hex[] {
  const account = accountOf(address)
  // Some chains hold an EVM address inside a 32-byte account.
  const evmAddress = evmAddressIn(account)
  return evmAddress ? formsOfEvmAddress(evmAddress) : [account]
}
