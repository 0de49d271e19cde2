// Turns one Ethereum block into observations. Like the mappings of other chains, this code does no I/O.
import type { Executed, Sent } from '../../observations'
import { ETHER, GATEWAY } from '../../xcm/snowbridge'
import { type GatewayEvent, gatewayEventIn, GATEWAY_TOPICS } from './abi'
import { dispatchOf } from './dispatches'
import type { EthereumFacts, Transaction } from './facts'
import { sendOf } from './sends'

export function observeEthereumBlock(facts: EthereumFacts): (Sent | Executed)[] {
  return facts.transactions.flatMap((transaction) => observeTransaction(transaction, facts))
}

function observeTransaction(transaction: Transaction, facts: EthereumFacts): (Sent | Executed)[] {
  const { logs, fee, from } = transaction
  const seen: (Sent | Executed)[] = []
  let before: GatewayEvent | undefined
  let start = 0
  for (const [at, log] of logs.entries()) {
    // Anyone can emit an event of the same signature.
    if (log.address !== GATEWAY || !GATEWAY_TOPICS.includes(log.topics[0] ?? '')) continue
    const event = gatewayEventIn(log)
    if (!event) facts.fault(`the gateway's log ${log.logIndex} doesn't fit its event`)
    if (event?.eventName === 'OutboundMessageAccepted') seen.push(sendOf(event.args, log, before, transaction, facts))
    if (event?.eventName === 'InboundMessageDispatched') {
      seen.push(dispatchOf(event.args, log, logs.slice(start, at), transaction, facts))
      start = at + 1
    }
    before = event
  }
  // Give a transaction's gas only to its first transfer, so that sums over transfers count it once.
  const [first] = seen
  if (first?.kind === 'sent' && fee > 0n) {
    first.charges.unshift({ kind: 'TRANSACTION', asset: ETHER, amount: String(fee), payer: from })
  }
  return seen
}
