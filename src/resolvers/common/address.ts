import { readAccount } from '../../input/accounts'
import { formsOfAccount } from '../../xcm/accounts'
import type { Hex } from '../../xcm/value'

export const ADDRESS = { description: "SS58 with any prefix, hex in any letter case, or a link to the account's page." }

export function accountOf(address: string): Hex {
  return readAccount(address, 'address')
}

/** Returns the forms in which transfers may name the owner of an address. */
export function accountsAt(address: string): Hex[] {
  return formsOfAccount(accountOf(address))
}
