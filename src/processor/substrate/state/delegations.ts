// Reads proxies from storage, for the changes that no event or call shows.
import { isDeepStrictEqual } from 'node:util'
import { readDelegations } from '../../../mappings/proxies/proxies'
import type { Delegation, Delegations, Position } from '../../../observations'
import { distinct } from '../../../support/collections'
import { type Hex, hexOf } from '../../../xcm/value'
import { type BlockRef, readEntries, readKeys } from './storage'

export type AccountProxies = Omit<Delegations, keyof Position | 'kind' | 'isFirst'>

async function proxiesOf(block: BlockRef, pallet: string, delegators: Hex[]): Promise<AccountProxies[]> {
  const entries = await readEntries(block, `${pallet}.Proxies`, delegators)
  return delegators.map((delegator, index) => ({ pallet, delegator, proxies: readDelegations(entries[index]) }))
}

/**
 * `known` lists the accounts that had proxies. They are read too, because storage no longer lists an account that lost
 * all of its proxies.
 */
export async function readAllDelegations(block: BlockRef, pallets: string[], known: Hex[]): Promise<AccountProxies[]> {
  const reading = pallets.map(async (pallet) => {
    const keys = await readKeys(block, `${pallet}.Proxies`)
    return proxiesOf(block, pallet, distinct([...keys.map(hexOf), ...known]))
  })
  return (await Promise.all(reading)).flat()
}

export interface Watched {
  /** The accounts whose delegations the block changed, with their delegations after the block. */
  changed: AccountProxies[]
  /** Returns an account's delegations before the block, followed by its delegations after the block. */
  delegationsOf(account: Hex | null): Delegation[]
}

export async function watchDelegations(
  block: BlockRef,
  parentHash: Hex,
  pallets: string[],
  accounts: Hex[],
): Promise<Watched> {
  const at = async (hash: Hex) =>
    (await Promise.all(pallets.map((pallet) => proxiesOf({ ...block, hash }, pallet, accounts)))).flat()
  const [before, after] = await Promise.all([at(parentHash), at(block.hash)])
  return {
    changed: after.filter((proxies, index) => !isDeepStrictEqual(proxies, before[index])),
    delegationsOf: (account) =>
      [...before, ...after].flatMap((each) => (each.delegator === account ? each.proxies : [])),
  }
}
