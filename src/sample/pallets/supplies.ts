// Keeps each chain's supplies and reserves in its storage, and lets a script change them without a message.
import { CHECKING_ACCOUNT } from '../../xcm/accounts'
import type { AssetId } from '../../xcm/assets'
import { isTeleported, reserveAccountOf, reserveChainsOf } from '../../xcm/backings'
import { type ChainId, isRelay } from '../../xcm/chain'
import { homeOf } from '../../xcm/location'
import type { Hex } from '../../xcm/value'
import type { Draft, SampleChain } from '../chain/chain'
import { OPENINGS, type Tampering } from '../chain/transfers'
import { palletItem } from '../runtime/encoding'
import { balancesOf, nativeAssetOf, tokenOf, TREASURY } from './balances'
import { applySigned } from './transactions'

/** The supply of an asset on its home chain is this many times a reserve's opening amount. */
const AT_HOME = 100n

/** Stores the state of a chain's first block. `network` has the ids of all Substrate chains that the sample runs. */
export function openBooks(draft: Draft, network: ChainId[]): void {
  const { id, openings } = draft.chain
  const open = (asset: AssetId, account: Hex | null, amount: bigint) => {
    openings.set(asset, (openings.get(asset) ?? new Map<Hex | null, bigint>()).set(account, amount))
    draft.touched.add(asset)
  }
  open(nativeAssetOf(id), null, AT_HOME * 10n ** 18n)
  for (const [asset, amount] of OPENINGS) {
    if (!isInUse(id, asset)) continue
    const reserves = BigInt(reserveChainsOf(id, asset).length)
    open(asset, null, amount * (homeOf(asset) === id ? AT_HOME : reserves || 1n))
    for (const holder of network.filter((each) => isInUse(each, asset) && reserveChainsOf(each, asset).includes(id))) {
      open(asset, reserveAccountOf(holder, id) ?? null, amount)
    }
    const others = network.filter((each) => each !== id && isTeleported(asset, each))
    if (isRelay(id)) open(asset, CHECKING_ACCOUNT, amount * BigInt(others.length))
  }
  keepBooks(draft)
}

/** The relay and the bridge hubs have only their own token. */
function isInUse(chain: ChainId, asset: AssetId): boolean {
  return asset === nativeAssetOf(chain) || !(isRelay(chain) || chain.endsWith(':1002'))
}

/** Returns an account's balance, or the supply if the account is null. */
function amountOf({ openings, balances, minted }: SampleChain, asset: AssetId, account: Hex | null): bigint {
  const change = (account === null ? minted : balances.get(account))?.get(asset) ?? 0n
  const amount = (openings.get(asset)?.get(account) ?? 0n) + change
  // Every sender has enough of everything, so a script can take more than the opening amount.
  return amount > 0n ? amount : 0n
}

/** Stores the supply and the reserves of each asset that the block has moved. */
export function keepBooks(draft: Draft): void {
  const { chain } = draft
  for (const asset of draft.touched) {
    const { pallet, assetId } = tokenOf(chain.id, asset)
    for (const account of chain.openings.get(asset)?.keys() ?? []) {
      const amount = String(amountOf(chain, asset, account))
      if (asset !== nativeAssetOf(chain.id)) {
        if (account) draft.keep(`${pallet}.Account`, { balance: amount }, assetId, account)
        else draft.keep(`${pallet}.Asset`, { supply: amount }, assetId)
      } else if (account) draft.keep('System.Account', { data: { free: amount } }, account)
      else draft.keep('Balances.TotalIssuance', amount)
    }
  }
}

/** Mints the asset on a chain that holds a copy of it, or pays it out of the reserve that `chain` keeps for `holder`. */
export function tamper(draft: Draft, { asset, amount, holder }: Tampering): void {
  const { id, findings } = draft.chain
  const balances = balancesOf(draft, asset)
  const reserve = holder && reserveAccountOf(holder, id)
  const event = reserve ? balances.pay(reserve, TREASURY, amount) : balances.mint(TREASURY, amount)
  applySigned(draft, TREASURY, palletItem('System.remark'), [event])
  findings.push({ kind: reserve ? 'RESERVE_DRAINED' : 'UNBACKED_MINT', chain: id, block: draft.height, asset, amount })
}
