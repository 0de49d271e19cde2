// The sample's proxy pallet, and the calls that wrap other calls.
import { derivativeAccount, multisigAccount } from '../../xcm/accounts'
import type { Hex } from '../../xcm/value'
import type { Draft, SampleProxy } from '../chain/chain'
import type { Wrapper } from '../chain/transfers'
import { palletItem, variant } from '../runtime/encoding'

/** A call, its events, and its error if it fails. */
export interface Dispatch {
  call: object
  events: object[]
  error?: object
}

const DEPOSIT = '200410000000'
const id = (account: Hex) => variant('Id', account)

/** Changes storage alone, as a migration does. */
export function setProxies(draft: Draft, delegator: Hex, proxies: SampleProxy[]): void {
  draft.chain.proxies.set(delegator, proxies)
  const definitions = proxies.map(({ delegate, proxyType = 'Any', delay }) => ({
    delegate,
    proxyType: variant(proxyType),
    delay,
  }))
  draft.keep('Proxy.Proxies', proxies.length > 0 ? [definitions, DEPOSIT] : undefined, delegator)
}

export function addProxyCall({ delegate, proxyType = 'Any', delay }: Omit<SampleProxy, 'delegator'>): object {
  return palletItem('Proxy.add_proxy', { delegate: id(delegate), proxyType: variant(proxyType), delay })
}

/** Adds nothing, and fails, if the account has that delegate already. */
export function addProxy(draft: Draft, proxy: SampleProxy): Dispatch {
  const { delegator, delegate, proxyType = 'Any', delay } = proxy
  const held = draft.chain.proxies.get(delegator) ?? []
  const call = addProxyCall(proxy)
  if (held.some((each) => each.delegate === delegate)) {
    return { call, events: [], error: draft.chain.encoder.moduleError('Proxy', 'Duplicate') }
  }
  setProxies(draft, delegator, [...held, proxy])
  const added = palletItem('Proxy.ProxyAdded', { delegator, delegatee: delegate, proxyType: variant(proxyType), delay })
  return { call, events: [palletItem('Balances.Reserved', { who: delegator, amount: DEPOSIT }), added] }
}

/** As on most runtimes, only the deposit's return shows it. */
export function removeProxies(draft: Draft, delegator: Hex): Dispatch {
  setProxies(draft, delegator, [])
  return {
    call: palletItem('Proxy.remove_proxies'),
    events: [palletItem('Balances.Unreserved', { who: delegator, amount: DEPOSIT })],
  }
}

/** The account as which a call runs, inside these wrappers. */
export function actorBehind(signer: Hex, wrappers: Wrapper[]): Hex {
  return wrappers.reduce((caller, wrapper) => {
    if (wrapper.kind === 'proxy') return wrapper.real
    if (wrapper.kind === 'multisig') return multisigAccount(caller, wrapper.others, wrapper.threshold)
    return wrapper.kind === 'derivative' ? derivativeAccount(caller, wrapper.index) : caller
  }, signer)
}

export function wrap(inner: Dispatch, signer: Hex, wrappers: Wrapper[]): Dispatch {
  return wrappers.reduceRight(({ call, events, error }: Dispatch, wrapper, at): Dispatch => {
    const result = error ? variant('Err', error) : variant('Ok')
    switch (wrapper.kind) {
      case 'proxy':
        return {
          call: palletItem('Proxy.proxy', { real: id(wrapper.real), call }),
          events: [...events, palletItem('Proxy.ProxyExecuted', { result })],
        }
      case 'multisig': {
        const executed = { multisig: actorBehind(signer, wrappers.slice(0, at + 1)), result }
        const args = { threshold: wrapper.threshold, otherSignatories: wrapper.others.toSorted(), call }
        return {
          call: palletItem('Multisig.as_multi', args),
          events: [...events, palletItem('Multisig.MultisigExecuted', executed)],
        }
      }
      case 'derivative':
        return { call: palletItem('Utility.as_derivative', { index: wrapper.index, call }), events, error }
      case 'batch': {
        const done = palletItem('Utility.ItemCompleted')
        const end = error
          ? [palletItem('Utility.BatchInterrupted', { index: 1, error })]
          : [done, palletItem('Utility.BatchCompleted')]
        return {
          call: palletItem('Utility.batch', { calls: [palletItem('System.remark'), call] }),
          events: [done, ...events, ...end],
        }
      }
    }
  }, inner)
}
