// Works out where a program means to send its funds, and to whom. This is a dry run in which nothing fails and there
// are no fees.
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
  /** The main payee, as the program names it. A recipient that only gets the change is never the payee. */
  payee: Recipient | null
  /** The payee's account, if it can be derived without the chain's events. */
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
  /** The funds that are in holding when the program begins. */
  funds?: Funds[]
  /** True for a call's own program. A payment on its own chain then does not count as the end of the transfer. */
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
  // All chains derive the same account for another chain. For other locations, only the system chains are known to
  // agree.
  const isSure = usesRelayToken(chain) || isChainAccount(payee)
  return isSure ? usualAccountOf(payee, chain)?.slice(0, 2 + (knownProfileOf(chain).accountBytes ?? 32) * 2) : undefined
}

/** Returns the assets that are being sent, without those that only pay fees. */
export function mainAssetsOf(funds: Funds[], fees: Funds[]): AssetId[] {
  let assets = distinct(funds.map(({ asset }) => asset))
  for (const fee of fees) {
    if (assets.length > 1) assets = assets.filter((asset) => asset !== fee.asset)
  }
  return assets
}

/** Whether the recipient is the account that a chain keeps for another chain, or for a network. */
export function isChainAccount({ place }: Recipient): boolean {
  return place !== null && !place.includes('/')
}

/** Whether the recipient is the sender's own account, or the account that a chain derives for the sender. */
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

/** Whether the program brings no funds beyond its fee. Whatever is left after its call is then change. */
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
