// Messages that make a call on their destination, as the account that it derives for their sender.
import { remoteAccount } from '../../xcm/accounts'
import { universalLocationOf } from '../../xcm/location'
import type { Hex } from '../../xcm/value'
import type { Draft, SampleChain } from '../chain/chain'
import { firstParcelOf, type Parcel } from '../chain/programs'
import type { RemoteCall, SampleTransfer, Script } from '../chain/transfers'
import { palletItem, variant } from '../runtime/encoding'
import { balancesOf, nativeAssetOf } from './balances'
import { addProxy, addProxyCall } from './proxies'
import { departByPallet, transferCallOf } from './sending'

export function derivedAccountOf({ from, to, sender }: Script): Hex {
  return remoteAccount(universalLocationOf(`${from}/account:${sender}`), to) ?? sender
}

function teleportedBy(parcel: Parcel, { chain, payee, value }: Extract<RemoteCall, { kind: 'teleport' }>): Parcel {
  const funds = { asset: nativeAssetOf(parcel.to), amount: value }
  return { ...parcel, ...funds, from: parcel.to, to: chain, beneficiary: payee, isFirst: false }
}

export function callOf(remote: RemoteCall, transfer: SampleTransfer, chain: SampleChain): object {
  switch (remote.kind) {
    case 'addProxy':
      return addProxyCall(remote)
    case 'bond':
      return palletItem('Staking.bond', { value: String(remote.value) })
    case 'overdraft':
      return palletItem('Balances.transfer_keep_alive', { value: String(2n ** 100n) })
    case 'pay':
      return palletItem('Balances.transfer_keep_alive', {
        dest: variant('Id', remote.payee),
        value: String(remote.value),
      })
    case 'teleport':
      return transferCallOf(chain, teleportedBy(firstParcelOf(transfer), remote))
  }
}

export function makeCall(draft: Draft, remote: RemoteCall, parcel: Parcel): object[] {
  const { beneficiary: account, transfer } = parcel
  switch (remote.kind) {
    case 'addProxy':
      return addProxy(draft, { delegator: account, delegate: remote.delegate }).events
    case 'bond':
      return [palletItem('Staking.Bonded', { stash: account, amount: String(remote.value) })]
    case 'overdraft':
      return []
    case 'pay': {
      const asset = nativeAssetOf(parcel.to)
      transfer.received.push({ asset, amount: remote.value })
      return [balancesOf(draft, asset, transfer).pay(account, remote.payee, remote.value)]
    }
    case 'teleport':
      return departByPallet(draft, teleportedBy(parcel, remote), account)
  }
}
