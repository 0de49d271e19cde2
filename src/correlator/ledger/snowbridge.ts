// The parts of a ledger that lie on Ethereum: the start of a transfer from there, and the end of a transfer to there.
import type { Charge, Executed } from '../../observations'
import { distinct } from '../../support/collections'
import type { Funds } from '../../xcm/assets'
import { type ChainId, isEthereum } from '../../xcm/chain'
import { Holding, least } from '../../xcm/holding'
import { recipientsOf } from '../../xcm/instructions'
import type { Program } from '../../xcm/program'
import { ETHER, foreignIdOf, fundsFromEthereum, fundsToEthereum, isAdaptor, unlocatedAsset } from '../../xcm/snowbridge'
import type { Hex } from '../../xcm/value'
import { carrierOf, type Journey, type LinkedHop, originOf, senderOf } from '../journeys/journeys'
import { programOf } from '../matching/hops'
import { AS_INTENDED, funds, type Movement, sumOf } from './executor/movements'

/**
 * Returns what the gateway took, and the part of it that crosses the bridge. Returns nothing for a transfer that began
 * elsewhere.
 */
export function departureFromEthereum(journey: Journey): { movements: Movement[]; cargo: Funds[] } | undefined {
  const { root } = journey
  const chain = originOf(journey)
  const bridged = fundsFromEthereum(programOf(carrierOf(root)) ?? programOf(root) ?? [])
  if (!isEthereum(chain) || !bridged) return undefined
  const sender = senderOf(journey)
  const cargo = new Holding([...bridged.fee, ...bridged.sent]).funds
  const relayerFee = root.execution?.provenSend?.relayerFee ?? '0'
  const proven: Charge = { kind: 'DELIVERY', asset: ETHER, amount: relayerFee, payer: sender }
  const charges = root.sent?.transport === 'BRIDGE' ? root.sent.charges : [proven]
  const paid = charges.flatMap(({ kind, payer, isUpperBound, ...charged }): Movement[] => [
    takenFrom(payer, charged, chain),
    isUpperBound
      ? { kind: 'UNKNOWN', chain, ...charged, isLeftover: true }
      : { kind: 'FEE', chain, ...charged, feeKind: kind },
  ])
  return { movements: [...paid, ...cargo.map((each) => takenFrom(sender, each, chain))], cargo }
}

function takenFrom(account: Hex | null, { asset, amount }: Funds, chain: ChainId): Movement {
  return account ? { kind: 'DEBITED', chain, asset, amount, account } : { kind: 'CARRIED_IN', chain, asset, amount }
}

/**
 * In Snowbridge v2, the relayer has earned its fee once Bridge Hub has queued the message, even if the message fails
 * later.
 */
export function relayerFeeOf(hop: LinkedHop, cargo: Holding): Movement[] {
  return fundsToEthereum(programOf(hop) ?? []).fee.map(({ asset, amount }) => {
    const fee = funds(asset, least(BigInt(amount), cargo.amountOf(asset)))
    cargo.take(fee)
    return { kind: 'FEE', chain: hop.first.chain, ...fee, feeKind: 'DELIVERY' }
  })
}

type Command = (Funds & { recipient: Hex }) | null

/**
 * Bridge Hub makes one command for each asset that a program loads, in their order, and then one for a call if there is
 * one.
 */
function commandsOf(program: Program): Command[] {
  const recipient = recipientsOf(program)[0]?.account
  const payouts = recipient ? fundsToEthereum(program).sent.map((each) => ({ ...each, recipient })) : []
  return program.some(({ op }) => op === 'transact') ? [...payouts, null] : payouts
}

/**
 * Returns what the gateway did with the cargo. The funds of a command that fails are lost: they stay locked, or are
 * never minted.
 */
export function payoutsOnEthereum(hop: LinkedHop, execution: Executed, cargo: Holding): Movement[] {
  const { chain, outcome, dispatch } = execution
  // The funds have left Asset Hub, and nothing refunds a message that the bridge hub rejects.
  if (!isEthereum(chain)) return cargo.funds.map((lost): Movement => ({ kind: 'LOST', chain, ...lost }))
  const commands = dispatch?.commands ?? commandsOf(programOf(hop) ?? [])
  const failed = outcome === 'failed' && commands.length === 1 ? [0] : (dispatch?.failed ?? [])
  const isTold = outcome === 'complete' || failed.length > 0
  const movements: Movement[] = []
  for (const [index, command] of commands.entries()) {
    if (!command || !isTold || isAdaptor(command.recipient, chain)) continue
    const asset = locatedAmong(cargo.funds, command.asset)
    const amount = least(BigInt(command.amount), cargo.amountOf(asset))
    const movement: Movement = failed.includes(index)
      ? { kind: 'LOST', chain, ...funds(asset, amount) }
      : paymentOf(command.recipient, funds(asset, amount), execution)
    cargo.take(movement)
    movements.push(movement)
  }
  return [...movements, ...cargo.funds.map((rest): Movement => ({ kind: 'UNKNOWN', chain, ...rest }))]
}

/**
 * The gateway knows a Polkadot token only by a hash of its location. This finds the carried asset that has the hash.
 */
function locatedAmong(carried: Funds[], asset: string): string {
  const assets = distinct(carried.map((each) => each.asset))
  return assets.find((each) => each !== asset && unlocatedAsset(foreignIdOf(each) ?? '') === asset) ?? asset
}

/**
 * Some tokens keep a part of each transfer, so the token's own log is preferred to the command's amount. Ether has no
 * log.
 */
function paymentOf(account: Hex, { asset, amount }: Funds, { chain, dispatch }: Executed): Movement {
  const logged = dispatch?.transfers.filter((each) => each.asset === asset && each.recipient === account) ?? []
  const paid = logged.length > 0 ? least(sumOf(logged), BigInt(amount)) : BigInt(amount)
  const payment = { ...AS_INTENDED, recipient: { place: `${chain}/account:${account}`, account } }
  return { kind: 'PAID', chain, ...funds(asset, paid), account, payment }
}
