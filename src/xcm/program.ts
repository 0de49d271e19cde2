import { type Funds, readFunds } from './assets'
import type { ChainId } from './chain'
import { accountAt, chainOf, idOf, type Place, readLocation, readNetwork, readPlace } from './location'
import { field, type Hex, hexOf, kindOf, listOf, payloadOf, unversion } from './value'

/** An XCM program of any version, with every location made absolute. */
export type Program = Step[]

export type Step =
  | { op: 'load'; via: 'withdraw' | 'reserve' | 'teleport' | 'claim'; funds: Funds[] }
  | { op: 'buyExecution'; funds: Funds[] }
  | { op: 'deposit'; to: Recipient }
  | { op: 'transfer'; funds: Funds[]; to: Recipient }
  | { op: 'forward'; to: ChainId | null; funds: Funds[]; program: Program }
  | { op: 'export'; to: ChainId; program: Program }
  | { op: 'exchange'; want: Funds[] }
  | { op: 'transact'; originKind: string; call: Hex }
  | { op: 'handler'; when: 'error' | 'always'; program: Program }
  | { op: 'topic'; topic: Hex }
  | { op: 'other'; name: string }

export interface Recipient {
  /** The absolute location, as an id. */
  place: string | null
  /** Set where the location is a plain account of the executing chain. */
  account: Hex | null
}

/** Runtimes decode 8 levels at most, so anything deeper never ran. */
const MAX_NESTING = 16

const LOADS = new Map<string, Extract<Step, { op: 'load' }>['via']>([
  ['WithdrawAsset', 'withdraw'],
  ['ReserveAssetDeposit', 'reserve'],
  ['ReserveAssetDeposited', 'reserve'],
  ['TeleportAsset', 'teleport'],
  ['ReceiveTeleportedAsset', 'teleport'],
  ['ClaimAsset', 'claim'],
])

/** Reads a program, versioned or not, that is to run on `chain`. */
export function readProgram(versioned: unknown, chain: ChainId, depth = 0): Program {
  if (depth > MAX_NESTING) return [{ op: 'other', name: 'NestedTooDeep' }]
  const { value } = unversion(versioned)
  // Before version 2 a message is one instruction, not a list.
  const instructions = Array.isArray(value) ? listOf(value) : value == null ? [] : [value]
  return instructions.flatMap((instruction) => readInstruction(instruction, chain, depth))
}

function readInstruction(instruction: unknown, chain: ChainId, depth: number): Program {
  const name = kindOf(instruction) ?? 'Unknown'
  const funds = (...names: string[]) => readFunds(field(instruction, ...names), chain)
  const nested = (on: ChainId, ...names: string[]) => readProgram(field(instruction, ...names), on, depth + 1)

  const via = LOADS.get(name)
  if (via) return [{ op: 'load', via, funds: funds('assets', 'value') }, ...nested(chain, 'effects')]

  switch (name) {
    case 'BuyExecution':
    case 'PayFees':
      return [{ op: 'buyExecution', funds: funds('fees', 'asset') }, ...nested(chain, 'instructions', 'xcm')]
    case 'DepositAsset':
      return [{ op: 'deposit', to: readRecipient(field(instruction, 'beneficiary', 'dest'), chain) }]
    case 'TransferAsset':
      return [
        { op: 'transfer', funds: funds('assets'), to: readRecipient(field(instruction, 'beneficiary', 'dest'), chain) },
      ]
    case 'TransferReserveAsset':
    case 'DepositReserveAsset':
    case 'InitiateReserveWithdraw':
    case 'InitiateTeleport':
    case 'InitiateTransfer': {
      const place = readPlace(field(instruction, 'dest', 'reserve', 'destination'), chain)
      const to = place ? chainOf(place) : null
      // Only this one takes its funds from an account; the others take them from holding.
      const taken = name === 'TransferReserveAsset' ? funds('assets') : []
      return [{ op: 'forward', to, funds: taken, program: to ? nested(to, 'xcm', 'effects', 'remoteXcm') : [] }]
    }
    case 'ExportMessage': {
      const to = chainOf(exportTarget(instruction))
      return [{ op: 'export', to, program: nested(to, 'xcm') }]
    }
    case 'ExchangeAsset':
      return [{ op: 'exchange', want: funds('want', 'receive') }]
    case 'Transact': {
      const call = field(instruction, 'call')
      const originKind = kindOf(field(instruction, 'originKind', 'originType')) ?? 'Unknown'
      return [{ op: 'transact', originKind, call: hexOf(field(call, 'encoded') ?? call) ?? '0x' }]
    }
    case 'SetAppendix':
    case 'SetErrorHandler':
      return [{ op: 'handler', when: name === 'SetAppendix' ? 'always' : 'error', program: nested(chain, 'value') }]
    case 'SetTopic':
      return [{ op: 'topic', topic: hexOf(payloadOf(instruction)) ?? '0x' }]
    case 'RelayedFrom':
      return [{ op: 'other', name: 'DescendOrigin' }, ...nested(chain, 'message')]
    case 'ExecuteWithOrigin':
      return [{ op: 'other', name }, ...nested(chain, 'xcm')]
    default:
      return [{ op: 'other', name }]
  }
}

function exportTarget(instruction: unknown): Place {
  const inside = readLocation({ parents: 0, interior: field(instruction, 'destination') })
  return [`network:${readNetwork(field(instruction, 'network'))}`, ...(inside?.interior ?? [])]
}

export function readRecipient(versioned: unknown, chain: ChainId): Recipient {
  const place = readPlace(versioned, chain)
  if (!place) return { place: null, account: null }
  const isLocal = idOf(place.slice(0, -1)) === chain
  return { place: idOf(place), account: (isLocal && accountAt(place)) || null }
}

/** Only a final `SetTopic` names the message. */
export function topicOf(program: Program): Hex | null {
  const last = program.at(-1)
  return last?.op === 'topic' ? last.topic : null
}
