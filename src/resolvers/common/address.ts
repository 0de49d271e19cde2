import { UserInputError } from '../../openreader/errors'
import { formsOfEvmAddress, ownerOf } from '../../xcm/accounts'
import { readAddress } from '../../xcm/address'
import type { Hex } from '../../xcm/value'

export const ADDRESS = { description: 'SS58 with any prefix, or hex in any letter case.' }

export function accountOf(address: string): Hex {
  const read = readAddress(address)
  if ('account' in read) return read.account
  throw new UserInputError(`address is no account: ${read.problem}. Give an SS58 address, or 20 or 32 bytes of hex.`)
}

/** The forms in which transfers may name the owner of an address. */
export function accountsAt(address: string): Hex[] {
  const owner = ownerOf(accountOf(address))
  return owner.length > 42 ? [owner] : formsOfEvmAddress(owner)
}
