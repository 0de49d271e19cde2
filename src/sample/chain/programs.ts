// Works out a transfer's route, and the program of each of its messages. A stop is a chain on the route.
import { type AssetId, inHoldingOrder } from '../../xcm/assets'
import { type ChainId, isEthereum, networkOf, relayOf, usesRelayToken } from '../../xcm/chain'
import { homeOf, universalLocationOf } from '../../xcm/location'
import type { Hex } from '../../xcm/value'
import { variant } from '../runtime/encoding'
import { allOf, instructionsOf } from './steps'
import { type Amount, FEES, type SampleHop, type SampleTransfer, type Script } from './transfers'
import { accountLocation, assetOf, junctionOf, locationOf, signedLocation } from './xcm'

/** Funds on their way from one stop to the next. */
export interface Parcel {
  transfer: SampleTransfer
  from: ChainId
  to: ChainId
  /** The stops after `to`. */
  onward: ChainId[]
  asset: AssetId
  amount: bigint
  beneficiary: Hex
  topic: Hex | undefined
  isFirst: boolean
  /** True for the part of a transfer that was split off. */
  isSplit?: boolean
  /** The most that the message offers for its execution. The default is the whole amount. */
  offer?: bigint
  /** The last hop that carried this parcel. */
  hop?: SampleHop
}

const assetHubOf = (chain: ChainId) => (isEthereum(chain) ? chain : `${networkOf(chain)}:1000`)

/** The instruction by which the funds appear on the next stop, if they can go there directly. */
export function loadOf({ from, to, asset }: Pick<Parcel, 'from' | 'to' | 'asset'>) {
  const issuer = homeOf(asset)
  if (networkOf(from) !== networkOf(to)) {
    if (from !== assetHubOf(from) || to !== assetHubOf(to)) return undefined
    return networkOf(issuer) === networkOf(to) ? 'WithdrawAsset' : 'ReserveAssetDeposited'
  }
  if (asset === relayOf(from) && [from, to].every(usesRelayToken)) return 'ReceiveTeleportedAsset'
  const isForeign = networkOf(issuer) !== networkOf(from)
  const isReserve = (chain: ChainId) =>
    issuer === chain || (chain === assetHubOf(from) && (isForeign || asset === relayOf(from)))
  if (isReserve(from)) return 'ReserveAssetDeposited'
  return isReserve(to) ? 'WithdrawAsset' : undefined
}

export function firstParcelOf(transfer: SampleTransfer): Parcel {
  const { from, asset, amount, beneficiary, topic } = transfer
  const [to = from, ...onward] = stopsOf(transfer)
  return { transfer, from, to, onward, asset, amount, beneficiary, topic, isFirst: true }
}

export function stopsOf(script: Script): ChainId[] {
  const { from, to, via, asset, swap, split } = script
  const hubs = loadOf(script) && !swap && !split ? [] : [...new Set([assetHubOf(from), assetHubOf(to)])]
  const stops = [...(via ?? hubs.filter((hub) => hub !== from && hub !== to)), to]
  checkProgram(script, stops)
  for (const [index, stop] of stops.entries()) {
    const hop = { from: stops[index - 1] ?? from, to: stop, asset: (index > 0 && swap?.asset) || asset }
    if (!loadOf(hop)) throw new Error(`${hop.asset} can't go from ${hop.from} to ${stop}`)
  }
  return stops
}

function checkProgram({ program, feeFunds, execute, remote, swap, fate, ...route }: Script, stops: ChainId[]): void {
  const isDirect = stops.length === 1 && networkOf(route.from) === networkOf(route.to)
  if ((program || execute || route.isUnfunded) && (!isDirect || remote || swap)) {
    throw new Error(
      'A script with `program`, `execute` or `isUnfunded` needs a direct route, and no `remote` or `swap`',
    )
  }
  if (feeFunds && (!program || execute || fate === 'trapped' || loadOf({ ...route, ...feeFunds }) !== loadOf(route))) {
    throw new Error('`feeFunds` must go the same way as the asset, with a `program` that runs, and without `execute`')
  }
}

/** Returns all funds of the parcel, in the order in which holding keeps them on the parcel's stop. */
export function fundsOf({ asset, amount, to, isFirst, transfer: { feeFunds } }: Parcel): Amount[] {
  if (!isFirst || !feeFunds) return [{ asset, amount }]
  const isFeeFirst = inHoldingOrder([asset, feeFunds.asset], to)[0] === feeFunds.asset
  return isFeeFirst ? [feeFunds, { asset, amount }] : [{ asset, amount }, feeFunds]
}

/** Whether the call `send` passes the message on unchanged, and takes no funds. */
export function isBareSend({ isFirst, transfer }: Parcel): boolean {
  return isFirst && (transfer.remote !== undefined || transfer.isUnfunded === true)
}

/** What the parcel's stop sends back to where it came from. */
export function homewardOf(parcel: Parcel, beneficiary: Hex, amount: bigint): Parcel {
  const route = { from: parcel.to, to: parcel.from, isFirst: false, isSplit: true }
  return { ...parcel, ...route, beneficiary, amount, offer: FEES.execution }
}

/** What the parcel's stop has left to pay out or send on, once it has taken its fee and made any swap. */
export function proceedsOf({ transfer: { swap }, asset, amount, isFirst }: Parcel): { asset: AssetId; amount: bigint } {
  return isFirst && swap ? swap : { asset, amount: amount - FEES.execution }
}

/** Returns the parcels that this parcel's stop sends on. */
export function sequelsOf(parcel: Parcel): Parcel[] {
  const [to, ...onward] = parcel.onward
  if (!to) return []
  const split = parcel.isFirst ? parcel.transfer.split : undefined
  const { asset, amount } = proceedsOf(parcel)
  const main = { ...parcel, from: parcel.to, to, onward, asset, amount: amount - (split?.amount ?? 0n), isFirst: false }
  return split ? [{ ...main, ...split, onward: [], isSplit: true }, main] : [main]
}

const EVERYTHING = variant('Wild', variant('AllCounted', 1))

export function programOf(parcel: Parcel): object[] {
  return isBareSend(parcel) ? [descentOf(parcel), ...writtenProgramOf(parcel)] : writtenProgramOf(parcel)
}

/** The program as the pallet's event shows it, without the descent that `send` puts before it. */
export function writtenProgramOf(parcel: Parcel): object[] {
  if (parcel.transfer.remote && parcel.isFirst) return transactOf(parcel)
  const funds = fundsOf(parcel).map(({ asset, amount }) => assetOf(asset, amount, parcel.to))
  const load = parcel.transfer.isUnfunded ? 'ReserveAssetDeposited' : loadOf(parcel)
  return [variant(load ?? '', funds), variant('ClearOrigin'), ...forwardedProgramOf(parcel)]
}

/** Returns the part of a program that its sender writes. The previous chain's executor adds the rest. */
export function forwardedProgramOf(parcel: Parcel): object[] {
  const { to, asset, amount, offer = amount, transfer, isFirst } = parcel
  const { claimer, swap, feeFunds } = transfer
  const hints = [{ __kind: 'AssetClaimer', location: signedLocation(claimer ?? '0x', to) }]
  const fees = (isFirst && feeFunds) || { asset, amount: offer }
  const give = variant('Definite', [assetOf(asset, amount - FEES.execution, to)])
  return [
    ...(claimer ? [{ __kind: 'SetHints', hints }] : []),
    { __kind: 'BuyExecution', fees: assetOf(fees.asset, fees.amount, to) },
    ...(isFirst && swap
      ? [{ __kind: 'ExchangeAsset', give, want: [assetOf(swap.asset, swap.amount, to)], maximal: true }]
      : []),
    ...payoutsOf(parcel),
  ]
}

function payoutsOf(parcel: Parcel): object[] {
  const { to, asset, beneficiary, transfer, isFirst } = parcel
  if (isFirst && transfer.program) {
    const homeward = (account: Hex) => forwardOf(homewardOf(parcel, account, FEES.execution), allOf(asset, to))
    return instructionsOf(transfer.program, asset, to, homeward)
  }
  const onward = sequelsOf(parcel).map((next) => forwardOf(next, next.isSplit ? exactly(next) : EVERYTHING))
  return onward.length > 0
    ? onward
    : [{ __kind: 'DepositAsset', assets: EVERYTHING, beneficiary: accountLocation(beneficiary, to) }]
}

const FORWARDS = {
  ReceiveTeleportedAsset: 'InitiateTeleport',
  ReserveAssetDeposited: 'DepositReserveAsset',
  WithdrawAsset: 'InitiateReserveWithdraw',
}

function exactly({ asset, amount, from }: Parcel): object {
  return variant('Definite', [assetOf(asset, amount, from)])
}

/** The program of an `execute` that sends the parcel. */
export function localProgramOf(parcel: Parcel): object[] {
  const { from, asset, amount, transfer } = parcel
  const { surplus = 0n, keepsChange = false } = transfer.execute ?? {}
  const change = { __kind: 'DepositAsset', assets: EVERYTHING, beneficiary: accountLocation(transfer.sender, from) }
  return [
    { __kind: 'SetFeesMode', jitWithdraw: true },
    variant('WithdrawAsset', [assetOf(asset, amount + surplus, from)]),
    forwardOf(parcel, exactly(parcel)),
    ...(keepsChange ? [change] : []),
  ]
}

function forwardOf(parcel: Parcel, assets: object): object {
  const dest = locationOf(parcel.to, parcel.from)
  return {
    __kind: FORWARDS[loadOf(parcel) ?? 'WithdrawAsset'],
    assets,
    dest,
    reserve: dest,
    xcm: forwardedProgramOf(parcel),
  }
}

export function withTopic(program: object[], topic: Hex | undefined): object[] {
  return topic ? [...program, variant('SetTopic', topic)] : program
}

/** What Asset Hub sends its bridge hub, for a parcel that is bound for another network. */
export function exportOf(parcel: Parcel): object[] {
  const [network = '', ...inside] = universalLocationOf(parcel.to)
  const destination = inside.length > 0 ? variant('X1', inside.map(junctionOf)) : variant('Here')
  const xcm = withTopic(programOf(parcel), parcel.topic)
  const { value } = junctionOf(network)
  return [{ __kind: 'UnpaidExecution' }, { __kind: 'ExportMessage', network: value, destination, xcm }]
}

/** What the far bridge hub passes on. */
export function importOf(parcel: Parcel): object[] {
  return [variant('UniversalOrigin', junctionOf(universalLocationOf(parcel.from)[0] ?? '')), ...programOf(parcel)]
}

function transactOf({ to, asset, amount, beneficiary, transfer }: Parcel): object[] {
  const funds = assetOf(asset, amount, to)
  return [
    variant('WithdrawAsset', [funds]),
    { __kind: 'BuyExecution', fees: funds },
    { __kind: 'Transact', originKind: variant('SovereignAccount'), call: { encoded: transfer.remoteBytes } },
    variant('RefundSurplus'),
    { __kind: 'DepositAsset', assets: variant('Wild'), beneficiary: accountLocation(beneficiary, to) },
  ]
}

function descentOf({ transfer }: Parcel): object {
  return variant('DescendOrigin', variant('X1', [junctionOf(`account:${transfer.sender}`)]))
}
