// Messages that make a call on their destination, as the account that it derives for their sender.
import { remoteAccount } from '../../xcm/accounts'
import { universalLocationOf } from '../../xcm/location'
import type { Hex } from '../../xcm/value'
import type { Draft } from '../chain/chain'
import type { RemoteCall, Script } from '../chain/transfers'
import { palletItem } from '../runtime/encoding'
import { addProxy, addProxyCall } from './proxies'

export function derivedAccountOf({ from, to, sender }: Script): Hex {
  return remoteAccount(universalLocationOf(`${from}/account:${sender}`), to) ?? sender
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
