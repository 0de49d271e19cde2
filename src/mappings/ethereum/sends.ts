// The messages that the gateway accepts for Polkadot.
import { BRIDGE_SEND, type Charge, type Sent } from '../../observations'
import { messageOf } from '../../support/errors'
import { totalsOf } from '../../xcm/assets'
import { itineraryOf } from '../../xcm/itinerary'
import { type Program, topicOf } from '../../xcm/program'
import { ASSET_HUB, BRIDGE_HUB, ETHER, fundsFromEthereum, GATEWAY, V2_LANE } from '../../xcm/snowbridge'
import type { Hex } from '../../xcm/value'
import type { ArgsOf, GatewayEvent, Log } from './abi'
import { type EthereumFacts, positionOf, type Transaction } from './facts'
import { programOfV1, programOfV2 } from './programs'

/** `before` is the gateway's last event in the transaction. */
export function sendOf(
  message: ArgsOf<'OutboundMessageAccepted'>,
  log: Log,
  before: GatewayEvent | undefined,
  transaction: Transaction,
  facts: EthereumFacts,
): Sent {
  const isV1 = 'channel' in message
  const program = programOf(message, facts)
  const topic = isV1 ? message.id : program && topicOf(program)
  const funds = fundsFromEthereum(program ?? [])?.sent ?? []
  const sender = (isV1 ? senderOfV1(before, transaction) : message.payload.origin.toLowerCase()) ?? null
  const { destination, beneficiary } = itineraryOf(program ?? [], program && ASSET_HUB, { sender })
  const delivery: Charge = isV1
    ? { ...deliveryBy(sender, paidBeyond(totalsOf(funds).get(ETHER), transaction)), isUpperBound: true }
    : deliveryBy(sender, message.payload.relayerFee)
  return {
    ...positionOf(facts, log),
    ...BRIDGE_SEND,
    to: BRIDGE_HUB,
    crossing: { lane: isV1 ? message.channel : V2_LANE, nonce: String(message.nonce) },
    topic,
    messageId: topic,
    program,
    parent: null,
    charges: BigInt(delivery.amount) > 0n ? [delivery] : [],
    order: {
      sender,
      signer: transaction.from,
      extrinsicHash: null,
      extrinsicIndex: null,
      evmTransactionHash: transaction.hash,
      call: null,
      funds,
      destination,
      beneficiary,
      path: [],
    },
  }
}

function programOf(message: ArgsOf<'OutboundMessageAccepted'>, facts: EthereumFacts): Program | null {
  try {
    if ('channel' in message) return programOfV1(message.payload, message.id, facts)
    return programOfV2(message.payload, message.nonce, facts)
  } catch (error) {
    facts.fault(`the gateway's message ${message.nonce} can't be read: ${messageOf(error)}`)
    return null
  }
}

function senderOfV1(before: GatewayEvent | undefined, { from, to }: Transaction): Hex | undefined {
  if (before?.eventName === 'TokenSent') return before.args.sender.toLowerCase()
  return to === GATEWAY ? from : undefined
}

/**
 * Returns what the transaction paid the gateway beyond the Ether that it sent. If a contract called the gateway, no log
 * shows that amount.
 */
function paidBeyond(sent = 0n, { to, value }: Transaction): bigint {
  return to === GATEWAY ? value - sent : 0n
}

function deliveryBy(payer: Hex | null, amount: bigint): Charge {
  return { kind: 'DELIVERY', asset: ETHER, amount: String(amount), payer }
}
