// What programs leave in holding, and its claims.
import { field } from '../../support/values'
import { hashOf, toBytes } from '../../xcm/bytes'
import type { Draft } from '../chain/chain'
import type { Amount, SampleTransfer } from '../chain/transfers'
import { accountLocation, assetOf, versioned } from '../chain/xcm'
import { palletItem } from '../runtime/encoding'
import { balancesOf } from './balances'
import { applySigned } from './transactions'

/** The arguments of `AssetsTrapped`, which `AssetsClaimed` repeats. */
export function ticketOf({ chain: { id, encoder } }: Draft, origin: object, held: Amount[]): object {
  const assets = versioned(held.map(({ asset, amount }) => assetOf(asset, amount, id)))
  const parts = [
    encoder.named('staging_xcm::v5::location::Location', origin),
    encoder.named('xcm::VersionedAssets', assets),
  ]
  return { hash: hashOf(Buffer.concat(parts.map(toBytes))), origin, assets }
}

export function trapLeftovers(draft: Draft, transfer: SampleTransfer, origin: object, held: Amount[]): object[] {
  const { id, xcmPallet } = draft.chain
  transfer.leftovers.push(...held.map((each) => ({ ...each, chain: id })))
  return held.length > 0 ? [palletItem(`${xcmPallet}.AssetsTrapped`, ticketOf(draft, origin, held))] : []
}

export function claimTrap(draft: Draft, { trap, claimer }: SampleTransfer): void {
  if (!trap || !claimer || trap.claimed) throw new Error('Only an open trap with a claimer can be claimed')
  const { id, xcmPallet } = draft.chain
  const args = { assets: field(trap.event, 'assets'), beneficiary: versioned(accountLocation(claimer, id)) }
  const events = [
    palletItem(`${xcmPallet}.AssetsClaimed`, trap.event),
    balancesOf(draft, trap.asset).mint(claimer, trap.amount),
  ]
  applySigned(draft, claimer, palletItem(`${xcmPallet}.claim_assets`, args), events)
  trap.claimed = true
}
