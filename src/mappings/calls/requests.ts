// What a user asked for, read from the call or from the event that repeats it.
import type { OriginCall } from '../../observations'
import type { Call } from '../../scale/calls'
import { theOnly } from '../../support/collections'
import { digitsOf, field, listOf } from '../../support/values'
import { type Funds, readFunds } from '../../xcm/assets'
import { type ChainId, networkOf, relayOf } from '../../xcm/chain'
import { forwardsOf, fundsOf, itineraryOf } from '../../xcm/itinerary'
import { accountAt, chainOf, readUniversalLocation, universalLocationOf } from '../../xcm/location'
import { type Program, readProgram, readRecipient } from '../../xcm/program'
import { hexOf, kindOf } from '../../xcm/value'
import { argOf, type BlockFacts, type ChainEvent } from '../block/facts'
import { callBehindPrecompile } from './precompiles'

export interface XcmRequest extends Pick<OriginCall, 'funds' | 'destination' | 'beneficiary'> {
  /** Where the first message goes, if the request alone tells. */
  firstStop: ChainId | null
  /** The program that the user wrote, if they wrote one. */
  program: Program | null
}

const ASSET_TRANSFER = /^(limited_)?(reserve_transfer|teleport|transfer|reserve_withdraw)_assets/

/** None for a call that sends nothing to another chain. */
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
  return ASSET_TRANSFER.test(method) ? transferRequest(args, facts.chain) : undefined
}

export function chainAt(versioned: unknown, chain: ChainId): ChainId | null {
  const location = readUniversalLocation(versioned, chain)
  return location ? chainOf(location) : null
}

function sendRequest(args: unknown, chain: ChainId): XcmRequest {
  const firstStop = chainAt(field(args, 'dest'), chain)
  const program = firstStop ? readProgram(field(args, 'message'), firstStop) : null
  return { ...itineraryOf(program ?? [], firstStop), funds: fundsOf(program ?? []), firstStop, program }
}

function transactorRequest(args: unknown, chain: ChainId): XcmRequest {
  // A derivative's chain goes by a name of the runtime's own, of which only the relay's is the same everywhere.
  const dest = field(args, 'dest')
  const firstStop = kindOf(dest) === 'Relay' ? relayOf(chain) : chainAt(dest, chain)
  const call = hexOf(field(args, 'call', 'innerCall')) ?? '0x'
  const program: Program = [{ op: 'transact', originKind: 'Unknown', call }]
  return { funds: [], destination: firstStop, beneficiary: null, firstStop, program }
}

function executeRequest(args: unknown, chain: ChainId): XcmRequest | undefined {
  const program = readProgram(field(args, 'message'), chain)
  const [first] = forwardsOf(program)
  return first && { ...itineraryOf(program, chain), funds: fundsOf(program), firstStop: first.to, program }
}

function transferRequest(args: unknown, chain: ChainId): XcmRequest {
  const dest = chainAt(field(args, 'dest'), chain)
  const funds = readFunds(field(args, 'assets'), chain)
  const request = { funds, firstStop: null, program: null }
  if (!dest) return { ...request, destination: null, beneficiary: null }

  const custom = field(args, 'customXcmOnDest')
  if (custom) return { ...request, ...itineraryOf(readProgram(custom, dest), dest) }
  return { ...request, destination: dest, beneficiary: readRecipient(field(args, 'beneficiary'), dest).account }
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
  const issuer = theOnly(funds.map(({ asset }) => chainOf(universalLocationOf(asset))))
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
