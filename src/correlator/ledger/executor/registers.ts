import { isSameAccount } from '../../../xcm/accounts'
import type { AssetId } from '../../../xcm/assets'
import { Holding } from '../../../xcm/holding'
import type { Program } from '../../../xcm/program'
import type { Hex } from '../../../xcm/value'
import type { Execution } from './execution'
import { HoldingRegister } from './holding-register'

/** The state that the chain's executor keeps while it runs a program. */
export class Registers {
  readonly holding = new HoldingRegister()
  /** The funds that the message brought, and that no instruction has loaded into holding yet. */
  readonly unloaded: Holding
  /** The most that the program has offered for its execution, and what the chain sold of that to buy the fee. */
  readonly fees = { offered: new Holding(), sold: new Holding() }
  /** The emptied assets of which `RefundSurplus` may have put a part of the fee back into holding. */
  readonly refunded = new Set<AssetId>()
  errorHandler: Program = []
  appendix: Program = []
  /** An error is `cleared` once `ClearError` has run. The chain then reports success. */
  error: 'none' | 'set' | 'cleared' = 'none'
  isInAppendix = false
  private readonly originAccounts: Hex[]

  constructor({ cargo, caller }: Execution) {
    this.unloaded = new Holding(cargo.funds)
    this.originAccounts = caller ? [caller] : []
  }

  /** Notes an account of this chain that the program's origin is shown to control. */
  addOriginAccount(account: Hex): void {
    if (!this.originAccounts.includes(account)) this.originAccounts.push(account)
  }

  isOriginAccount(account: Hex | null | undefined): boolean {
    return account != null && this.originAccounts.some((own) => isSameAccount(account, own))
  }
}
