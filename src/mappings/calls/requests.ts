// Reads what a user asked for, from the call or from the event that repeats the call's arguments.
import type { OriginCall } from '../../observations'
import type { Call } from '../../scale/calls'
import { theOnly } from '../../support/collections'
import { digitsOf, field, listOf } from '../../support/values'
import { type Funds, readFunds } from '../../xcm/assets'
import { type ChainId, isRelay, networkOf, relayOf } from '../../xcm/chain'
import { forwardsOf, fundsOf } from '../../xcm/instructions'
import { itineraryOf } from '../../xcm/itinerary'
import { accountAt, chainOf, homeOf, readUniversalLocation } from '../../xcm/location'
import { type Program, readProgram, readRecipient } from '../../xcm/program'
import { hexOf, kindOf, payloadOf } from '../../xcm/value'
import { argOf, type BlockFacts, type ChainEvent } from '../block/facts'
import { callBehindPrecompile } from './precompiles'

export interface XcmRequest extends Pick<OriginCall, 'funds' | 'destination' | 'beneficiary'> {
  /** The chain to which the first message goes, if the request alone shows that. */
  firstStop: ChainId | null
  /** The program that the user wrote, if they wrote one. */
  program: Program | null
  /** The program that a transfer call asks its destination to run instead of a plain deposit. */
  onDestination?: { chain: ChainId; program: Program }
}

const EXECUTE = /^(PolkadotXcm|XcmPallet)\.execute$/
const ASSET_TRANSFER = /^(limited_)?(reserve_transfer|teleport|transfer|reserve_withdraw)_assets/

/** Returns undefined for a call that sends nothing to another chain. */
export function requestOf(call: Call, facts: BlockFacts): XcmRequest | undefined {
  const { name, args } = callBehindPrecompile(call, facts) ?? call
  const [pallet, method = ''] = name.split('.')
  if (pallet === 'XTokens' && method.startsWith('transfer')) {
    return xTokensRequest(xTokensFunds(args, facts), field(args, 'dest'), facts.chain)
  }
  if (pallet === 'XcmTransactor' && method.startsWith('transact_')) return transactorRequest(args, facts.chain)
  if (name === 'OrmlXcm.send_as_sovereign') return sendRequest(args, facts.chain)
  if (pallet !== 'PolkadotXcm' && pallet !== 'XcmPallet') return undefined
  if (method === 'send') return sendRequest(args, facts.chain)
  if (method === 'execute') return executeRequest(args, facts.chain)
  return ASSET_TRANSFER.test(method) ? transferRequest(method, args, facts.chain) : undefined
}

/** The program that a call runs on its own chain, whether or not that sends anything. */
export function localProgramOf(call: Call, facts: BlockFacts): Program | undefined {
  const { name, args } = callBehindPrecompile(call, facts) ?? call
  return EXECUTE.test(name) ? readProgram(field(args, 'message'), facts.chain) : undefined
}

export function chainAt(versioned: unknown, chain: ChainId): ChainId | null {
  const location = readUniversalLocation(versioned, chain)
  return location ? chainOf(location) : null
}

function sendRequest(args: unknown, chain: ChainId): XcmRequest {
  const firstStop = chainAt(field(args, 'dest'), chain)
  const program = firstStop ? readProgram(field(args, 'message'), firstStop) : null
  const { destination, beneficiary } = itineraryOf(program ?? [], firstStop)
  return { destination, beneficiary, funds: fundsOf(program ?? []), firstStop, program }
}

function transactorRequest(args: unknown, chain: ChainId): XcmRequest {
  // A derivative's chain has a name that each runtime defines for itself. Only the relay's name is the same everywhere.
  const dest = field(args, 'dest')
  const firstStop = kindOf(dest) === 'Relay' ? relayOf(chain) : chainAt(dest, chain)
  const call = hexOf(field(args, 'call', 'innerCall')) ?? '0x'
  const program: Program = [{ op: 'transact', originKind: 'Unknown', call }]
  return { funds: [], destination: firstStop, beneficiary: null, firstStop, program }
}

function executeRequest(args: unknown, chain: ChainId): XcmRequest | undefined {
  const program = readProgram(field(args, 'message'), chain)
  const [first] = forwardsOf(program)
  if (!first) return undefined
  const { destination, beneficiary } = itineraryOf(program, chain, { isLocal: true })
  return { destination, beneficiary, funds: fundsOf(program), firstStop: first.to, program }
}

function transferRequest(method: string, args: unknown, chain: ChainId): XcmRequest {
  const dest = chainAt(field(args, 'dest'), chain)
  const funds = readFunds(field(args, 'assets'), chain)
  if (!dest) return { funds, firstStop: null, program: null, destination: null, beneficiary: null }

  const request = { funds, firstStop: firstStopOf(method, args, funds, chain, dest), program: null }
  const custom = field(args, 'customXcmOnDest')
  const onDestination = custom ? { chain: dest, program: readProgram(custom, dest) } : undefined
  const deposit: Program = [{ op: 'deposit', to: readRecipient(field(args, 'beneficiary'), dest) }]
  const { destination, beneficiary } = itineraryOf(onDestination?.program ?? deposit, dest, { funds })
  return { ...request, destination, beneficiary, onDestination }
}

/** A transfer goes straight to its destination, unless a third chain is the reserve of its assets. */
function firstStopOf(method: string, args: unknown, funds: Funds[], chain: ChainId, dest: ChainId): ChainId | null {
  const type = field(args, 'assetsTransferType')
  if (kindOf(type) === 'RemoteReserve') return chainAt(payloadOf(type), chain)
  const isDirect = type !== undefined || method.includes('teleport') || isRelay(chain)
  return isDirect || [chain, dest].includes(issuerOf(funds) ?? '') ? dest : null
}

function issuerOf(funds: Funds[]): ChainId | undefined {
  return theOnly(funds.map(({ asset }) => homeOf(asset)))
}

const XTOKENS_TRANSFERRED = /^XTokens\.Transferred(Multi)?Assets$/

export function isXTokensEvent(event: ChainEvent): boolean {
  return XTOKENS_TRANSFERRED.test(event.name)
}

export function xTokensEventRequest(event: ChainEvent, chain: ChainId): XcmRequest {
  return xTokensRequest(readFunds(argOf(event, 'assets', 1), chain), argOf(event, 'dest', 3), chain)
}

function xTokensRequest(funds: Funds[], dest: unknown, chain: ChainId): XcmRequest {
  const location = readUniversalLocation(dest, chain)
  const destination = location ? chainOf(location) : null
  // The pallet sends an asset by way of the chain that issues it, but a runtime may name another reserve.
  const issuer = issuerOf(funds)
  const isDirect = issuer === chain || issuer === destination
  const firstStop = isDirect && destination && networkOf(destination) === networkOf(chain) ? destination : null
  return { funds, destination, beneficiary: (location && accountAt(location)) ?? null, firstStop, program: null }
}

function xTokensFunds(args: unknown, facts: BlockFacts): Funds[] {
  const located = [field(args, 'asset', 'assets'), field(args, 'fee')].flatMap((asset) => readFunds(asset, facts.chain))
  const currency = field(args, 'currencyId')
  const priced = [
    ...listOf(field(args, 'currencies')).map(listOf),
    [currency, field(args, 'amount')],
    [currency, field(args, 'fee')],
  ]
  const listed = priced.flatMap(([id, value]) => {
    const amount = digitsOf(value)
    const asset = amount && facts.listedAsset(id)
    return amount && asset ? [{ asset, amount }] : []
  })
  return [...located, ...listed]
}
