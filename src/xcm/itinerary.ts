// Where a program means its funds to go, and for whom: a dry run, in which nothing fails and nothing has a price.
import { distinct } from '../support/collections'
import { isSameAccount, usualAccountOf } from './accounts'
import { type AssetId, type Funds, totalsOf } from './assets'
import { type ChainId, usesRelayToken } from './chain'
import { Holding, takesRest } from './holding'
import { feesOfferedBy, instructionsOf, recipientsOf, sureCargoOf } from './instructions'
import { knownProfileOf } from './known-chains'
import { accountAt, universalLocationOf } from './location'
import type { Program, Recipient } from './program'
import { isCommission } from './thresholds'
import { isAdaptor } from './snowbridge'
import type { Hex } from './value'

export interface Itinerary {
  destination: ChainId | null
  /** The main payee, as the program writes it. Never who gets the change. */
  payee: Recipient | null
  /** Its account, where that can be told without the chain. */
  beneficiary: Hex | null
}

/** One way in which a program ends: with a payment, or on a chain where it pays no one. */
interface End {
  chain: ChainId | null
  payee: Recipient | null
  funds: Funds[]
}

interface Circumstances {
  sender?: Hex | null
  /** Those in holding when the program begins. */
  funds?: Funds[]
  /** It is a call's own program, so what it pays on its own chain is no end of a journey. */
  isLocal?: boolean
}

export function itineraryOf(
  program: Program,
  chain: ChainId | null,
  { sender = null, funds = [], isLocal = false }: Circumstances = {},
): Itinerary {
  const own = isLocal ? recipientsOf(program) : []
  const ends = endsOf(program, chain, funds).filter(({ payee }) => !payee || !own.includes(payee))
  const { chain: destination, payee } = mainEndOf(ends, program, sender) ?? { chain, payee: null }
  return { destination, payee, beneficiary: (payee && destination && beneficiaryOf(payee, destination)) ?? null }
}

function beneficiaryOf(payee: Recipient, chain: ChainId): Hex | undefined {
  if (payee.account) return isAdaptor(payee.account, chain) ? undefined : payee.account
  // Every chain derives a neighbour's account alike, but only the system chains are known to agree on the rest.
  const isSure = usesRelayToken(chain) || isChainAccount(payee)
  return isSure ? usualAccountOf(payee, chain)?.slice(0, 2 + (knownProfileOf(chain).accountBytes ?? 32) * 2) : undefined
}

/** The assets that are being sent, as against those that pay the way. */
export function mainAssetsOf(funds: Funds[], fees: Funds[]): AssetId[] {
  let assets = distinct(funds.map(({ asset }) => asset))
  for (const fee of fees) {
    if (assets.length > 1) assets = assets.filter((asset) => asset !== fee.asset)
  }
  return assets
}

/** The account that a chain keeps for another chain, or for a network. */
export function isChainAccount({ place }: Recipient): boolean {
  return place !== null && !place.includes('/')
}

/** Whether it is the sender's own, here or as the account that a chain derives for the sender. */
export function isSendersOwn({ place, account }: Recipient, sender: Hex | null): boolean {
  const written = account ?? accountAt(universalLocationOf(place ?? ''))
  return sender !== null && written !== undefined && isSameAccount(written, sender)
}

function endsOf(program: Program, chain: ChainId | null, funds: Funds[]): End[] {
  const holding = new Holding(funds)
  const take = (selected: Funds[]) => {
    for (const each of selected) holding.take(each)
    return selected
  }
  const inBody: End[] = []
  const inAppendix: End[] = []
  let isRestChange = paysOnlyForCall(program)

  for (const instruction of instructionsOf(program, 'load', 'exchange', 'deposit', 'transfer', 'forward', 'export')) {
    const ends = program.includes(instruction) ? inBody : inAppendix
    switch (instruction.op) {
      case 'load':
        for (const loaded of instruction.funds) holding.add(loaded)
        break
      case 'exchange':
        take(holding.select(instruction.give))
        for (const wanted of instruction.want) holding.add(wanted)
        break
      case 'transfer':
        ends.push({ chain, payee: instruction.to, funds: instruction.funds })
        break
      case 'deposit': {
        const taken = take(holding.select(instruction.assets))
        if (!isRestChange || !takesRest(instruction.assets)) ends.push({ chain, payee: instruction.to, funds: taken })
        break
      }
      case 'forward':
      case 'export': {
        const own = instruction.op === 'export' ? [] : instruction.funds
        const isFromHolding = instruction.op === 'forward' && own.length === 0
        const cargo = isFromHolding ? take(holding.select(instruction.assets)) : own
        ends.push(...endsOf(instruction.program, instruction.to, cargo))
        isRestChange = true
      }
    }
  }
  if (inBody.length > 0) return inBody
  // An appendix returns the change, unless the program has nothing else to do.
  const hasCall = instructionsOf(program, 'transact').length > 0
  return inAppendix.length > 0 && !hasCall ? inAppendix : [{ chain, payee: null, funds: [] }]
}

/** It brings nothing, or only its fee, so whatever is left after its call is change. */
function paysOnlyForCall(program: Program): boolean {
  if (instructionsOf(program, 'transact').length === 0) return false
  const brought = sureCargoOf(program)
  if (brought.length === 0) return instructionsOf(program, 'load').length > 0
  const offered = totalsOf(instructionsOf(program, 'buyExecution').flatMap(({ funds }) => funds))
  const asksRefund = instructionsOf(program, 'other').some(({ name }) => name === 'RefundSurplus')
  return asksRefund && [...totalsOf(brought)].every(([asset, amount]) => amount <= (offered.get(asset) ?? 0n))
}

function mainEndOf(ends: End[], program: Program, sender: Hex | null): End | undefined {
  if (ends.length <= 1) return ends[0]
  const paid = ends.flatMap(({ funds }) => funds)
  const swaps = swapsIn(program)
  const bought = swaps.flatMap(({ want }) => want.map(({ asset }) => asset))
  const main = bought.length > 0 ? bought : mainAssetsOf(paid, feesOfferedBy(program))
  const totals = totalsOf(paid)

  const isSmall = ({ asset, amount }: Funds) => isCommission(BigInt(amount), totals.get(asset) ?? 0n)
  const paysAnother = ({ payee, funds }: End) =>
    payee !== null && !isChainAccount(payee) && !isSendersOwn(payee, sender) && !funds.every(isSmall)
  const mainAmountOf = ({ funds }: End) => BigInt(funds.find(({ asset }) => main.includes(asset))?.amount ?? 0)

  const carrying = ends.filter((end) => mainAmountOf(end) > 0n)
  const candidates = carrying.length > 0 ? carrying : ends
  const toOthers = candidates.filter(paysAnother)
  return (toOthers.length > 0 ? toOthers : candidates).reduce((best, end) =>
    mainAmountOf(end) >= mainAmountOf(best) ? end : best,
  )
}

function swapsIn(program: Program): { want: Funds[] }[] {
  const later = instructionsOf(program, 'forward', 'export').flatMap((forward) => swapsIn(forward.program))
  return later.length > 0 ? later : instructionsOf(program, 'exchange').slice(-1)
}
