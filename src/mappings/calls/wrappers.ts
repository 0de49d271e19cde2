// The calls that dispatch other calls.
import type { PathStep } from '../../observations'
import { type Call, readAccount } from '../../scale/calls'
import { field, integerOf, listOf } from '../../support/values'
import {
  derivativeAccount,
  multisigAccount,
  palletAccount,
  reviveFallbackAccount,
  TREASURY_PALLET,
} from '../../xcm/accounts'
import { type Hex, hexOf, kindOf } from '../../xcm/value'

type Authority = Pick<PathStep, 'kind' | 'account'> & Partial<PathStep>

/** A call that dispatches one other call. */
export interface Wrapper {
  /** Matches the names that the wrapper has in different runtimes. */
  call: RegExp
  /**
   * The event that carries the inner call's result. If a wrapper has no such event, an inner error fails the wrapper
   * itself.
   */
  resultEvent?: RegExp
  /** True if an inner error fails the wrapper itself, and only some runtimes emit an event for success. */
  isResultOptional?: boolean
  /** Returns the account on whose behalf the inner call runs. */
  authority(args: unknown, caller: Hex | null): Authority
}

const asCaller: Wrapper['authority'] = (_, account) => ({ kind: 'OTHER', account })

const asProxied: Wrapper['authority'] = (args, caller) => ({
  kind: 'PROXY',
  account: readAccount(field(args, 'real')),
  // Anyone may send an announced call, once its delay has passed.
  delegate: readAccount(field(args, 'delegate')) ?? caller,
  proxyType: kindOf(field(args, 'forceProxyType')),
})

const asDerivative: Wrapper['authority'] = (args, caller) => {
  const position = integerOf(field(args, 'index')) ?? 0
  return { kind: 'DERIVATIVE', account: caller && derivativeAccount(caller, position), position }
}

const asMultisig: Wrapper['authority'] = (args, caller) => {
  const others = listOf(field(args, 'otherSignatories')).flatMap((other) => hexOf(other) ?? [])
  const threshold = integerOf(field(args, 'threshold')) ?? 1
  const signatories = caller ? [caller, ...others].sort() : null
  return { kind: 'MULTISIG', account: caller && multisigAccount(caller, others, threshold), threshold, signatories }
}

const asGivenOrigin: Wrapper['authority'] = (args) => {
  const origin = field(field(args, 'asOrigin'), 'value')
  return { kind: 'DISPATCH_AS', account: kindOf(origin) === 'Signed' ? readAccount(origin) : null }
}

const asSudo: Wrapper['authority'] = (args) => ({ kind: 'SUDO', account: readAccount(field(args, 'who')) })

const asRecovered: Wrapper['authority'] = (args) => ({ kind: 'OTHER', account: readAccount(field(args, 'account')) })

const asFallback: Wrapper['authority'] = (_, caller) => ({
  kind: 'OTHER',
  account: caller && reviveFallbackAccount(caller),
})

/** Hydration keeps the accounts of its other managers in storage, so only the treasury's account is known here. */
const asManager =
  (account: Hex | null): Wrapper['authority'] =>
  () => ({ kind: 'DISPATCH_AS', account })

const MANAGER_DISPATCHED = /^Dispatcher\.\w+CallDispatched$/
const MULTISIG_EXECUTED = /^Multisig\.MultisigExecuted$/
const DISPATCHED_AS = /^Utility\.DispatchedAs$/

const WRAPPERS: Wrapper[] = [
  { call: /\.(proxy|proxy_announced|remote_proxy\w*)$/, resultEvent: /\.ProxyExecuted$/, authority: asProxied },
  { call: /^Multisig\.as_multi$/, resultEvent: MULTISIG_EXECUTED, authority: asMultisig },
  {
    call: /^Multisig\.as_multi_threshold_1$/,
    resultEvent: MULTISIG_EXECUTED,
    isResultOptional: true,
    authority: asMultisig,
  },
  { call: /^Sudo\.sudo(_unchecked_weight)?$/, resultEvent: /^Sudo\.Sudid$/, authority: asSudo },
  { call: /^Sudo\.sudo_as$/, resultEvent: /^Sudo\.SudoAsDone$/, authority: asSudo },
  { call: /^Utility\.as_derivative$/, authority: asDerivative },
  { call: /^Utility\.dispatch_as$/, resultEvent: DISPATCHED_AS, authority: asGivenOrigin },
  {
    call: /^Utility\.dispatch_as_fallible$/,
    resultEvent: DISPATCHED_AS,
    isResultOptional: true,
    authority: asGivenOrigin,
  },
  { call: /^Recovery\.as_recovered$/, authority: asRecovered },
  { call: /^Revive\.dispatch_as_fallback_account$/, authority: asFallback },
  {
    call: /^Dispatcher\.dispatch_as_treasury/,
    resultEvent: MANAGER_DISPATCHED,
    authority: asManager(palletAccount(TREASURY_PALLET)),
  },
  { call: /^Dispatcher\.dispatch_as_/, resultEvent: MANAGER_DISPATCHED, authority: asManager(null) },
  {
    call: /^(Utility\.with_weight|TransactionPayment\.with_fee_|Dispatcher\.|Revive\.eth_substrate_call$)/,
    authority: asCaller,
  },
]

export function wrapperOf({ name, args }: Call): Wrapper | undefined {
  return field(args, 'call') === undefined ? undefined : WRAPPERS.find(({ call }) => call.test(name))
}

export function stepOf({ name }: Call, authority: Authority): PathStep {
  const { kind, account, delegate = null, proxyType = null, threshold = null, signatories = null } = authority
  return {
    kind,
    call: name,
    account,
    delegate,
    proxyType,
    threshold,
    signatories,
    position: authority.position ?? null,
  }
}

export function isBatch(call: Call): boolean {
  return ['Utility.batch', 'Utility.batch_all', 'Utility.force_batch'].includes(call.name)
}
