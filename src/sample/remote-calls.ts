// Messages that make a call on their destination, as the account that it derives for their sender.
import { remoteAccount } from '../xcm/accounts'
import { placeOf } from '../xcm/location'
import type { Hex } from '../xcm/value'
import type { Draft } from './chain'
import { palletItem, variant } from './encoding'
import type { Parcel } from './programs'
import { addProxy, addProxyCall } from './proxies'
import type { RemoteCall, Script } from './transfers'
import { accountLocation, assetOf, junctionOf } from './xcm'

export function derivedAccountOf({ from, to, sender }: Script): Hex {
  return remoteAccount(placeOf(`${from}/account:${sender}`), to) ?? sender
}

export function callOf(remote: RemoteCall): object {
  if (remote.kind === 'addProxy') return addProxyCall(remote)
  if (remote.kind === 'bond') return palletItem('Staking.bond', { value: String(remote.value) })
  return palletItem('Balances.transfer_keep_alive', { value: String(2n ** 100n) })
}

export function eventsOf(draft: Draft, remote: RemoteCall, account: Hex): object[] {
  if (remote.kind === 'addProxy') return addProxy(draft, { delegator: account, delegate: remote.delegate }).events
  return remote.kind === 'bond' ? [palletItem('Staking.Bonded', { stash: account, amount: String(remote.value) })] : []
}

/** As its sender writes it. `send` puts the descent before it. */
export function transactOf({ to, asset, amount, beneficiary, transfer }: Parcel): object[] {
  const funds = assetOf(asset, amount, to)
  return [
    variant('WithdrawAsset', [funds]),
    { __kind: 'BuyExecution', fees: funds },
    { __kind: 'Transact', originKind: variant('SovereignAccount'), call: { encoded: transfer.remoteBytes } },
    variant('RefundSurplus'),
    { __kind: 'DepositAsset', assets: variant('Wild'), beneficiary: accountLocation(beneficiary, to) },
  ]
}

export function descentOf({ transfer }: Parcel): object {
  return variant('DescendOrigin', variant('X1', [junctionOf(`account:${transfer.sender}`)]))
}
