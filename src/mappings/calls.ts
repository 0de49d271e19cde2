import { derivativeAccount, multisigAccount } from '../xcm/accounts'
import { field, type Hex, hexOf, integerOf, kindOf, listOf, payloadOf } from '../xcm/value'

export interface Call {
  /** `Pallet.call_name`. */
  name: string
  args: unknown
}

export function readCall(decoded: unknown): Call | undefined {
  const args = field(decoded, 'value')
  return kindOf(decoded) && kindOf(args) ? { name: `${kindOf(decoded)}.${kindOf(args)}`, args } : undefined
}

/** An account given plainly or as a `MultiAddress`. An index can't be resolved without state. */
export function readAccount(address: unknown): Hex | null {
  if (kindOf(address) === 'Raw') return null
  return hexOf(payloadOf(address)) ?? null
}

/** A call that dispatches one other call. */
export interface Wrapper {
  /** The event that carries the inner call's result. Without one, the inner error is the wrapper's own. */
  resultEvent?: string
  /** On whose behalf the inner call runs. */
  actor(args: unknown, caller: Hex | null): Hex | null
}

const asCaller: Wrapper['actor'] = (_, caller) => caller
const asRoot = () => null
const asNamed = (name: string) => (args: unknown) => readAccount(field(args, name))

const asDerivative: Wrapper['actor'] = (args, caller) =>
  caller && derivativeAccount(caller, integerOf(field(args, 'index')) ?? 0)

const asMultisig: Wrapper['actor'] = (args, caller) => {
  const others = listOf(field(args, 'otherSignatories')).flatMap((other) => hexOf(other) ?? [])
  return caller && multisigAccount(caller, others, integerOf(field(args, 'threshold')) ?? 1)
}

const asGivenOrigin: Wrapper['actor'] = (args) => {
  const origin = field(field(args, 'asOrigin'), 'value')
  return kindOf(origin) === 'Signed' ? readAccount(origin) : null
}

const WRAPPERS: [RegExp, Wrapper][] = [
  [/^Proxy\.proxy(_announced)?$/, { resultEvent: 'Proxy.ProxyExecuted', actor: asNamed('real') }],
  [/^RemoteProxy\w*\.remote_proxy/, { resultEvent: 'Proxy.ProxyExecuted', actor: asNamed('real') }],
  [/^Multisig\.as_multi$/, { resultEvent: 'Multisig.MultisigExecuted', actor: asMultisig }],
  [/^Multisig\.as_multi_threshold_1$/, { actor: asMultisig }],
  [/^Sudo\.sudo(_unchecked_weight)?$/, { resultEvent: 'Sudo.Sudid', actor: asRoot }],
  [/^Sudo\.sudo_as$/, { resultEvent: 'Sudo.SudoAsDone', actor: asNamed('who') }],
  [/^Utility\.as_derivative$/, { actor: asDerivative }],
  [/^Utility\.dispatch_as$/, { resultEvent: 'Utility.DispatchedAs', actor: asGivenOrigin }],
  [/^TransactionPayment\.with_fee_/, { actor: asCaller }],
  [/^Dispatcher\.dispatch_with_/, { actor: asCaller }],
]

export function wrapperOf(call: Call): Wrapper | undefined {
  return WRAPPERS.find(([name]) => name.test(call.name))?.[1]
}

export function isBatch(call: Call): boolean {
  return /^Utility\.(batch|batch_all|force_batch)$/.test(call.name)
}
