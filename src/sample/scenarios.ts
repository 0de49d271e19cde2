// Transfers whose programs do more than deposit, one of each kind that the ledger has to tell apart.
import type { Hex } from '../xcm/value'
import type { Step } from './chain/steps'
import { ASSET_HUB, CLOSED_ACCOUNT, DOT, MINIMUM_BALANCE, PARACHAIN, RELAY, type Script, USDT } from './chain/transfers'

interface Cast {
  sender: Hex
  payee: Hex
  other: Hex
  /** The size of the transfer, in hundredths of a token. At least 100. */
  units: bigint
}

type Scenario = Partial<Script> & Pick<Script, 'from' | 'to' | 'asset'>

const ONE_DOT = 10n ** 10n

const pay = (to: Hex, amount?: bigint): Step => ({ kind: 'pay', to, amount })
const onError = (...steps: Step[]): Step => ({ kind: 'onError', steps })

export function scenariosOf({ sender, payee, other, units }: Cast): Record<string, Scenario> {
  const dot = { from: RELAY, to: ASSET_HUB, asset: DOT, amount: units * 10n ** 8n }
  const usdt = { from: ASSET_HUB, to: PARACHAIN, asset: USDT, amount: units * 10n ** 4n }
  const remotely = { from: PARACHAIN, to: RELAY, asset: DOT, amount: ONE_DOT }
  const feeFunds = { asset: DOT, amount: ONE_DOT / 10n }
  const proceeds = usdt.amount * 4n
  const swap = (least: bigint): Step => ({ kind: 'swap', asset: USDT, amount: proceeds, least })
  const fail: Step = { kind: 'fail' }

  return {
    paymentThenChange: { ...usdt, program: [pay(payee, usdt.amount / 4n), pay(sender)] },
    twoPayees: { ...dot, program: [pay(other, dot.amount / 4n), pay(payee)] },
    changeSentHome: { ...usdt, program: [pay(payee, usdt.amount / 2n), { kind: 'sendHome', to: sender }] },
    paidThenFails: { ...dot, program: [pay(payee, (dot.amount * 9n) / 10n), fail] },
    swapped: { ...dot, program: [onError(pay(sender)), swap(proceeds / 2n), pay(payee)] },
    refunded: { ...dot, program: [onError(pay(sender)), swap(proceeds * 2n), pay(payee)] },
    errorCleared: { ...usdt, program: [onError(pay(sender), { kind: 'clearError' }), fail, pay(payee)] },
    bouncedHome: { ...usdt, program: [onError({ kind: 'sendHome', to: sender }), fail, pay(payee)] },
    onlyFeeAssetArrives: { ...usdt, feeFunds, program: [{ kind: 'pay', to: payee, count: 1 }] },
    dropped: { ...usdt, from: PARACHAIN, to: ASSET_HUB, amount: MINIMUM_BALANCE - 1n, feeFunds, program: [pay(payee)] },
    diverted: { ...usdt, beneficiary: CLOSED_ACCOUNT, program: [pay(CLOSED_ACCOUNT)] },
    executeKeepsChange: { ...usdt, execute: { surplus: usdt.amount * 2n, keepsChange: true } },
    executeTrapsRest: { ...dot, execute: { surplus: dot.amount * 2n, keepsChange: false } },
    unfunded: { ...usdt, isUnfunded: true },
    remotePayment: { ...remotely, remote: { kind: 'pay', payee, value: dot.amount } },
    remoteTeleport: { ...remotely, remote: { kind: 'teleport', chain: ASSET_HUB, payee, value: dot.amount } },
  }
}
