// Reads the messages from Polkadot that the gateway executes. The gateway's log names no token, amount or recipient, so
// those come from the relayer's input.
import { decodeAbiParameters, parseAbiParameters } from '../../support/abi'
import { BRIDGE_EXECUTION, type Dispatch, type Executed } from '../../observations'
import { attempt } from '../../support/errors'
import { assetOfToken, BRIDGE_HUB, GATEWAY, V2_LANE } from '../../xcm/snowbridge'
import type { Hex } from '../../xcm/value'
import { type ArgsOf, type Bytes, gatewayEventIn, type Log, transferEventIn } from './abi'
import { type EthereumFacts, positionOf, type Transaction } from './facts'

type Command = NonNullable<Dispatch['commands']>[number]

/**
 * The calls by which a relayer submits a message, each with its first argument. The remaining arguments are the proof.
 */
const SUBMIT_V1 = {
  selector: '0xdf4ed829',
  message: parseAbiParameters(
    '(bytes32 channel, uint64 nonce, uint8 command, bytes params, uint64 gas, uint256 price, uint256 reward, bytes32 id)',
  ),
}
const SUBMIT_V2 = {
  selector: '0xde469bc7',
  message: parseAbiParameters(
    '(bytes32 origin, uint64 nonce, bytes32 id, (uint8 kind, uint64 gas, bytes params)[] commands)',
  ),
}

const UNLOCK_V1 = parseAbiParameters('(bytes32 agent, address token, address recipient, uint128 amount)')
const UNLOCK_V2 = parseAbiParameters('(address token, address recipient, uint128 amount)')
const MINT = parseAbiParameters('(bytes32 foreignId, address recipient, uint128 amount)')
const AGENT_EXECUTE = parseAbiParameters('(bytes32 agent, bytes payload)')
const AGENT_COMMAND = parseAbiParameters('uint8, bytes')

const COMMANDS_V1 = { agentExecute: 0, unlock: 9, mint: 11 }
const COMMANDS_V2 = { unlock: 2, mint: 4 }

/** `own` are the logs since the gateway's last message in the transaction. */
export function dispatchOf(
  outcome: ArgsOf<'InboundMessageDispatched'>,
  log: Log,
  own: Log[],
  transaction: Transaction,
  facts: EthereumFacts,
): Executed {
  const failed = own.flatMap((each) => {
    const event = each.address === GATEWAY ? gatewayEventIn(each) : undefined
    return event?.eventName === 'CommandFailed' && event.args.nonce === outcome.nonce ? Number(event.args.index) : []
  })
  const transfers = own.flatMap((each) => {
    const event = transferEventIn(each)
    if (!event) return []
    return { asset: assetOfToken(each.address), amount: String(event.value), recipient: event.to.toLowerCase() }
  })
  const commands = attempt(() => commandsIn(transaction, outcome, facts)) ?? null
  return {
    ...positionOf(facts, log),
    ...BRIDGE_EXECUTION,
    kind: 'executed',
    transport: 'BRIDGE',
    from: BRIDGE_HUB,
    crossing: { lane: 'channel' in outcome ? outcome.channel : V2_LANE, nonce: String(outcome.nonce) },
    reportedId: outcome.id,
    hash: null,
    outcome: outcome.success ? 'complete' : 'failed',
    error: failed.length > 0 ? 'CommandFailed' : null,
    dispatch: { failed, commands, transfers },
  }
}

/**
 * Returns no commands unless the transaction submits this very message to the gateway. The input to any other contract
 * proves nothing.
 */
function commandsIn(
  { to, input }: Transaction,
  outcome: ArgsOf<'InboundMessageDispatched'>,
  facts: EthereumFacts,
): Command[] | undefined {
  const isV1 = 'channel' in outcome
  if (to !== GATEWAY || !input.startsWith((isV1 ? SUBMIT_V1 : SUBMIT_V2).selector)) return undefined
  const args: Bytes = `0x${input.slice(SUBMIT_V1.selector.length)}`
  const [message] = isV1 ? decodeAbiParameters(SUBMIT_V1.message, args) : decodeAbiParameters(SUBMIT_V2.message, args)
  if (message.nonce !== outcome.nonce || message.id !== outcome.id) return undefined
  if ('command' in message) return [commandOfV1(message.command, message.params, facts)]
  return message.commands.map(({ kind, params }) => {
    if (kind === COMMANDS_V2.unlock) return unlocked(decodeAbiParameters(UNLOCK_V2, params)[0])
    return kind === COMMANDS_V2.mint ? minted(params, facts) : null
  })
}

function commandOfV1(command: number, params: Bytes, facts: EthereumFacts): Command {
  if (command === COMMANDS_V1.unlock) return unlocked(decodeAbiParameters(UNLOCK_V1, params)[0])
  if (command === COMMANDS_V1.mint) return minted(params, facts)
  if (command !== COMMANDS_V1.agentExecute) return null
  // The first version of the gateway unlocked tokens through its agent, which had no other command.
  const [, transfer] = decodeAbiParameters(AGENT_COMMAND, decodeAbiParameters(AGENT_EXECUTE, params)[0].payload)
  return unlocked(decodeAbiParameters(UNLOCK_V2, transfer)[0])
}

function unlocked({ token, recipient, amount }: { token: Hex; recipient: Hex; amount: bigint }): Command {
  return { asset: assetOfToken(token), amount: String(amount), recipient: recipient.toLowerCase() }
}

function minted(params: Bytes, facts: EthereumFacts): Command {
  const [{ foreignId, recipient, amount }] = decodeAbiParameters(MINT, params)
  return { asset: facts.foreignAsset(foreignId), amount: String(amount), recipient: recipient.toLowerCase() }
}
