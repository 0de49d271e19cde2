import { UserInputError } from '@subsquid/apollo-server-core'
import { decode } from '@subsquid/ss58-codec'
import { evmAddressIn, formsOfEvmAddress } from '../xcm/accounts'
import { toHex } from '../xcm/bytes'
import type { Hex } from '../xcm/value'

const LONGEST_ADDRESS = 66

/** The forms in which transfers may name the owner of an address. */
export function accountsAt(address: string): Hex[] {
  const account = accountAt(address.trim())
  if (!account || !/^0x([0-9a-f]{40}|[0-9a-f]{64})$/.test(account)) {
    throw new UserInputError('address is no account. Give an SS58 address, or 20 or 32 bytes of hex after 0x.')
  }
  // Some chains hold an EVM address inside a 32-byte account.
  const evmAddress = evmAddressIn(account)
  return evmAddress ? formsOfEvmAddress(evmAddress) : [account]
}

function accountAt(address: string): Hex | undefined {
  if (address.length > LONGEST_ADDRESS) return undefined
  if (/^0x/i.test(address)) return address.toLowerCase()
  try {
    return toHex(decode(address).bytes)
  } catch {
    return undefined
  }
}
