// Defines a short form in which scripts write programs that do more than deposit, and converts it to XCM.
import type { AssetId } from '../../xcm/assets'
import type { ChainId } from '../../xcm/chain'
import type { Hex } from '../../xcm/value'
import { variant } from '../runtime/encoding'
import { accountLocation, assetOf, locationOf } from './xcm'

export type Step =
  /** `amount` is of the transfer's asset. Without one it pays all that is left, or only the first `count` assets. */
  | { kind: 'pay'; to: Hex; amount?: bigint; count?: number }
  /** Sells `give` of the transfer's asset, or all of it. The pool pays `amount`, and the step fails if that is under `least`. */
  | { kind: 'swap'; give?: bigint; asset: AssetId; amount: bigint; least: bigint }
  /** Sends what is left of the transfer's asset back, to this account of the origin. */
  | { kind: 'sendHome'; to: Hex }
  /** Burns at most `amount` of the transfer's asset. */
  | { kind: 'burn'; amount: bigint }
  | { kind: 'fail' }
  | { kind: 'clearError' }
  | { kind: 'onError'; steps: Step[] }
  | { kind: 'finally'; steps: Step[] }

export function allOf(asset: AssetId, chain: ChainId): object {
  return variant('Wild', { __kind: 'AllOf', id: locationOf(asset, chain), fun: variant('Fungible') })
}

/** `homeward` writes the instruction that sends the asset back to an account of the origin. */
export function instructionsOf(steps: Step[], asset: AssetId, chain: ChainId, homeward: (to: Hex) => object): object[] {
  const exactly = (amount: bigint) => variant('Definite', [assetOf(asset, amount, chain)])
  return steps.map((step) => {
    switch (step.kind) {
      case 'pay': {
        const rest = variant('Wild', step.count ? variant('AllCounted', step.count) : variant('All'))
        const assets = step.amount ? exactly(step.amount) : rest
        return { __kind: 'DepositAsset', assets, beneficiary: accountLocation(step.to, chain) }
      }
      case 'swap': {
        const give = step.give ? exactly(step.give) : allOf(asset, chain)
        return { __kind: 'ExchangeAsset', give, want: [assetOf(step.asset, step.least, chain)], maximal: true }
      }
      case 'sendHome':
        return homeward(step.to)
      case 'burn':
        return variant('BurnAsset', [assetOf(asset, step.amount, chain)])
      case 'fail':
        return variant('Trap', 1)
      case 'clearError':
        return variant('ClearError')
      case 'onError':
      case 'finally': {
        const name = step.kind === 'onError' ? 'SetErrorHandler' : 'SetAppendix'
        return variant(name, instructionsOf(step.steps, asset, chain, homeward))
      }
    }
  })
}
