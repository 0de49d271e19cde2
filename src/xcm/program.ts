import { field, oneOrMany } from '../support/values'
import { argumentsOf, readSelection, type Selection } from './arguments'
import { type Funds, readFunds } from './assets'
import type { ChainId } from './chain'
import {
  accountAt,
  chainOf,
  idOf,
  type Junction,
  readLocation,
  readNetwork,
  readUniversalLocation,
  type UniversalLocation,
} from './location'
import { type Hex, hexOf, kindOf, payloadOf, unversion } from './value'

/** An XCM program of any version, with every location made absolute. */
export type Program = Instruction[]

/** The optional fields are missing from what earlier releases stored. */
export type Instruction =
  | { op: 'load'; via: 'withdraw' | 'reserve' | 'teleport' | 'claim'; funds: Funds[] }
  | { op: 'buyExecution'; funds: Funds[] }
  | { op: 'deposit'; to: Recipient; assets?: Selection }
  | { op: 'transfer'; funds: Funds[]; to: Recipient }
  | { op: 'forward'; to: ChainId | null; funds: Funds[]; program: Program; assets?: Selection; via?: ForwardKind }
  | { op: 'export'; to: ChainId; program: Program }
  | { op: 'exchange'; want: Funds[]; give?: Selection; maximal?: boolean }
  | { op: 'transact'; originKind: string; call: Hex }
  | { op: 'handler'; when: 'error' | 'always'; program: Program }
  | { op: 'topic'; topic: Hex }
  | { op: 'origin'; change: OriginChange; path: Junction[] }
  | { op: 'other'; name: string; args?: unknown }

/** How the funds appear on the next chain. `InitiateTransfer` may mix the three. */
type ForwardKind = 'reserve' | 'withdraw' | 'teleport' | 'mixed'

/**
 * The path of `descend` is relative, and the path of `become` is universal. `save` and `restore` enclose a temporary
 * change.
 */
type OriginChange = 'clear' | 'descend' | 'become' | 'save' | 'restore'

export interface Recipient {
  /** The absolute location, as an id. */
  place: string | null
  /** Set if the location is a plain account of the executing chain. */
  account: Hex | null
}

/** Runtimes decode 8 levels at most, so anything deeper never ran. */
const MAX_NESTING = 16
const TOO_DEEP = 'NestedTooDeep'

/** Stands for bytes that the runtime has no instruction for. */
export const UNKNOWN_INSTRUCTION = 'Unknown'

const LOADS = new Map<string, Extract<Instruction, { op: 'load' }>['via']>([
  ['WithdrawAsset', 'withdraw'],
  ['ReserveAssetDeposit', 'reserve'],
  ['ReserveAssetDeposited', 'reserve'],
  ['TeleportAsset', 'teleport'],
  ['ReceiveTeleportedAsset', 'teleport'],
  ['ClaimAsset', 'claim'],
])

const FORWARDS = new Map<string, ForwardKind>([
  ['TransferReserveAsset', 'reserve'],
  ['DepositReserveAsset', 'reserve'],
  ['InitiateReserveWithdraw', 'withdraw'],
  ['InitiateTeleport', 'teleport'],
  ['InitiateTransfer', 'mixed'],
])

/** Reads a program, versioned or not, that is to run on `chain`. */
export function readProgram(versioned: unknown, chain: ChainId, depth = 0): Program {
  if (depth > MAX_NESTING) return [{ op: 'other', name: TOO_DEEP }]
  const { value } = unversion(versioned)
  // Before version 2 a message is one instruction, not a list.
  return oneOrMany(value).flatMap((instruction) => readInstruction(instruction, chain, depth))
}

function readInstruction(instruction: unknown, chain: ChainId, depth: number): Program {
  const name = kindOf(instruction) ?? UNKNOWN_INSTRUCTION
  const funds = (...names: string[]) => readFunds(field(instruction, ...names), chain)
  const nested = (on: ChainId, ...names: string[]) => readProgram(field(instruction, ...names), on, depth + 1)

  const via = LOADS.get(name)
  if (via) return [{ op: 'load', via, funds: funds('assets', 'value') }, ...nested(chain, 'effects')]

  const selected = (...names: string[]) => readSelection(field(instruction, ...names), chain)
  const kind = FORWARDS.get(name)
  if (kind) {
    const location = readUniversalLocation(field(instruction, 'dest', 'reserve', 'destination'), chain)
    const to = location ? chainOf(location) : null
    // Only `TransferReserveAsset` takes its funds from an account. The other instructions take them from holding.
    const taken = name === 'TransferReserveAsset' ? funds('assets') : []
    const assets = kind === 'mixed' ? mixedSelection(instruction, chain) : selected('assets')
    const program = to ? nested(to, 'xcm', 'effects', 'remoteXcm') : []
    return [{ op: 'forward', via: kind, to, funds: taken, assets, program }]
  }
  const origin = (change: OriginChange, path: Junction[] = []): Instruction => ({ op: 'origin', change, path })
  const descent = (interior: unknown) => origin('descend', pathOf(interior))

  switch (name) {
    case 'BuyExecution':
    case 'PayFees':
      return [{ op: 'buyExecution', funds: funds('fees', 'asset') }, ...nested(chain, 'instructions', 'xcm')]
    case 'DepositAsset': {
      const to = readRecipient(field(instruction, 'beneficiary', 'dest'), chain)
      return [{ op: 'deposit', to, assets: selected('assets') }]
    }
    case 'TransferAsset':
      return [
        { op: 'transfer', funds: funds('assets'), to: readRecipient(field(instruction, 'beneficiary', 'dest'), chain) },
      ]
    case 'ExportMessage': {
      const to = chainOf(exportTarget(instruction))
      return [{ op: 'export', to, program: nested(to, 'xcm') }]
    }
    case 'ExchangeAsset': {
      const maximal = field(instruction, 'maximal') !== false
      return [{ op: 'exchange', give: selected('give'), want: funds('want', 'receive'), maximal }]
    }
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
    case 'ClearOrigin':
      return [origin('clear')]
    case 'DescendOrigin':
      return [descent(payloadOf(instruction))]
    case 'AliasOrigin':
      return [origin('become', readUniversalLocation(payloadOf(instruction), chain))]
    case 'UniversalOrigin':
      return [origin('become', pathOf({ __kind: 'X1', value: payloadOf(instruction) }))]
    case 'RelayedFrom':
      return [descent(field(instruction, 'who')), ...nested(chain, 'message')]
    case 'ExecuteWithOrigin': {
      const within = field(instruction, 'descendantOrigin')
      return [origin('save'), within ? descent(within) : origin('clear'), ...nested(chain, 'xcm'), origin('restore')]
    }
    default: {
      const args = argumentsOf(instruction, chain)
      return [args === undefined ? { op: 'other', name } : { op: 'other', name, args }]
    }
  }
}

function mixedSelection(instruction: unknown, chain: ChainId): Selection {
  const filters = [field(instruction, 'remoteFees') ?? [], field(instruction, 'assets') ?? []].flat()
  const each = filters.map((filter) => readSelection(payloadOf(filter), chain))
  return each.includes('all') ? 'all' : each.filter((selection) => selection !== 'all').flat()
}

function exportTarget(instruction: unknown): UniversalLocation {
  return [`network:${readNetwork(field(instruction, 'network'))}`, ...pathOf(field(instruction, 'destination'))]
}

function pathOf(interior: unknown): Junction[] {
  return readLocation({ parents: 0, interior })?.interior ?? []
}

export function readRecipient(versioned: unknown, chain: ChainId): Recipient {
  const location = readUniversalLocation(versioned, chain)
  if (!location) return { place: null, account: null }
  const isLocal = idOf(location.slice(0, -1)) === chain
  return { place: idOf(location), account: (isLocal && accountAt(location)) || null }
}

/** Only a final `SetTopic` names the message. */
export function topicOf(program: Program): Hex | null {
  const last = program.at(-1)
  return last?.op === 'topic' ? last.topic : null
}

export function isTooDeep(program: Program): boolean {
  return program.some((instruction) =>
    'program' in instruction
      ? isTooDeep(instruction.program)
      : instruction.op === 'other' && instruction.name === TOO_DEEP,
  )
}
