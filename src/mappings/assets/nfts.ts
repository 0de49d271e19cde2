// Reads the events by which an NFT changes its owner. XCM counts an NFT as one unit of an asset of its own.
import type { MoneyEvent } from '../../observations'
import { digitsOf } from '../../support/values'
import { type Hex, hexOf, payloadOf } from '../../xcm/value'
import { argOf, type ChainEvent } from '../block/facts'

/** The events of Acala's pallet, and of the uniques and NFTs pallets. */
const NFT_EVENT = /^(NFT\.TransferredToken|\w*(Uniques|Nfts)\.(Transferred|Issued|Burned))$/

/** An executor withdraws an NFT and then deposits it, so a move is read as a debit and a credit. */
export function readNftMove(event: ChainEvent): MoneyEvent[] {
  if (!NFT_EVENT.test(event.name)) return []
  const [pallet, name] = event.name.split('.')
  const item = argOf(event, 'item', 'tokenId')
  const itemId = digitsOf(item) ?? digitsOf(payloadOf(item)) ?? hexOf(payloadOf(item))
  const currency = `${pallet}:${JSON.stringify(argOf(event, 'collection', 'classId'))}/instance:${itemId}`
  const accountAt = (key: string, ownerIn: string) => hexOf(argOf(event, name === ownerIn ? 'owner' : key))
  const change = (type: 'debit' | 'credit', account: Hex | undefined) =>
    account ? [{ type, account, amount: '1', currency, asset: null, listedAsset: null }] : []
  return [...change('debit', accountAt('from', 'Burned')), ...change('credit', accountAt('to', 'Issued'))]
}
