// Runs a script's own program on its destination, with a holding register, an error handler and an appendix.
import { type AssetId, inHoldingOrder } from '../../xcm/assets'
import { usesRelayToken } from '../../xcm/chain'
import type { Hex } from '../../xcm/value'
import type { Draft, Message } from '../chain/chain'
import { fundsOf, homewardOf } from '../chain/programs'
import type { Step } from '../chain/steps'
import { type Amount, CLOSED_ACCOUNT, FEES, MINIMUM_BALANCE } from '../chain/transfers'
import { locationOf } from '../chain/xcm'
import { palletItem, variant } from '../runtime/encoding'
import { balancesOf, swapInPool, TREASURY } from './balances'
import { forward } from './sending'
import { trapLeftovers } from './traps'

/** The price of the instructions that an error skips goes back to holding, after all else has run. */
const UNSPENT_FEE = FEES.execution / 4n

export class Executor {
  readonly events: object[] = []
  /** The error register, as the program leaves it. */
  error: string | undefined
  private hasFailed = false
  private readonly holding = new Map<AssetId, bigint>()
  private errorHandler: Step[] = []
  private appendix: Step[] = []

  constructor(
    private readonly draft: Draft,
    private readonly message: Message,
  ) {}

  run(program: Step[]): void {
    const { parcel, from, to } = this.message
    const { transfer } = parcel
    const feeAsset = transfer.feeFunds?.asset ?? parcel.asset
    for (const funds of fundsOf(parcel)) this.add(funds.asset, funds.amount)
    this.add(feeAsset, -FEES.execution)

    for (let steps = program; steps.length > 0;) steps = this.nextAfter(this.runUntilError(steps))

    const unspent = this.hasFailed ? UNSPENT_FEE : 0n
    this.add(feeAsset, unspent)
    transfer.fees.push({ kind: 'EXECUTION', chain: to, asset: feeAsset, amount: FEES.execution - unspent })
    transfer.receivedBlock = this.draft.height
    this.events.push(balancesOf(this.draft, feeAsset).deposit(TREASURY, FEES.execution - unspent))
    this.events.push(...trapLeftovers(this.draft, transfer, locationOf(from, to), this.held()))
  }

  private runUntilError(steps: Step[]): string | undefined {
    for (const step of steps) {
      const error = this.step(step)
      if (error) return error
    }
    return undefined
  }

  private nextAfter(error: string | undefined): Step[] {
    if (error) this.noteError(error)
    const handler = error ? this.errorHandler : []
    this.errorHandler = []
    return handler.length > 0 ? handler : this.appendix.splice(0)
  }

  /** The parachain is like those that don't say why a message failed. */
  private noteError(error: string): void {
    const { parcel, from, to, id } = this.message
    const isTold = usesRelayToken(to)
    this.error = error
    this.hasFailed = true
    parcel.transfer.error = isTold ? error : null
    const args = { origin: locationOf(from, to), error: variant(error), messageId: id }
    if (isTold) this.events.push(palletItem(`${this.draft.chain.xcmPallet}.ProcessXcmError`, args))
  }

  /** Runs one step, and returns its error if it fails. */
  private step(step: Step): string | undefined {
    const { asset } = this.message.parcel
    switch (step.kind) {
      case 'pay':
        for (const funds of step.amount ? this.select(asset, step.amount) : this.held().slice(0, step.count)) {
          this.deposit(step.to, funds)
        }
        return undefined
      case 'swap': {
        const [sold] = this.select(asset, step.give)
        if (!sold || step.amount < step.least) return 'NoDeal'
        this.add(asset, -sold.amount)
        this.add(step.asset, step.amount)
        this.events.push(...swapInPool(this.draft, sold, step))
        return undefined
      }
      case 'sendHome': {
        const [sent] = this.select(asset)
        if (!sent || sent.amount <= FEES.execution) return 'NotHoldingFees'
        this.add(asset, -sent.amount)
        this.events.push(...forward(this.draft, homewardOf(this.message.parcel, step.to, sent.amount)))
        return undefined
      }
      case 'burn':
        for (const funds of this.select(asset, step.amount)) this.destroy(funds)
        return undefined
      case 'fail':
        return 'Trap'
      case 'clearError':
        this.error = undefined
        return undefined
      case 'onError':
        this.errorHandler = step.steps
        return undefined
      case 'finally':
        this.appendix = [...step.steps]
        return undefined
    }
  }

  /**
   * A system chain drops a deposit under the minimum balance. The parachain pays a deposit for a closed account to its
   * treasury.
   */
  private deposit(account: Hex, { asset, amount }: Amount): void {
    const { parcel, to } = this.message
    if (usesRelayToken(to) && amount < MINIMUM_BALANCE) return this.destroy({ asset, amount })
    this.add(asset, -amount)
    const credited = account === CLOSED_ACCOUNT && !usesRelayToken(to) ? TREASURY : account
    this.events.push(balancesOf(this.draft, asset, parcel.transfer).mint(credited, amount))
    if (credited === parcel.beneficiary) parcel.transfer.received.push({ asset, amount })
  }

  private destroy(funds: Amount): void {
    this.add(funds.asset, -funds.amount)
    this.message.parcel.transfer.losses.push(funds)
  }

  private add(asset: AssetId, amount: bigint): void {
    this.holding.set(asset, (this.holding.get(asset) ?? 0n) + amount)
  }

  private held(): Amount[] {
    return inHoldingOrder([...this.holding.keys()], this.message.to).flatMap((asset) => this.select(asset))
  }

  private select(asset: AssetId, most?: bigint): Amount[] {
    const held = this.holding.get(asset) ?? 0n
    return held > 0n ? [{ asset, amount: most !== undefined && most < held ? most : held }] : []
  }
}
