// Decides whom a transfer is for, and therefore which of its credits are payments and which are change.
import { groupBy } from '../../support/collections'
import { isSameAccount } from '../../xcm/accounts'
import { bridgeHubOf, networkOf } from '../../xcm/chain'
import { instructionsOf } from '../../xcm/instructions'
import { isChainAccount, isSendersOwn, type Itinerary, itineraryOf } from '../../xcm/itinerary'
import type { Instruction, Recipient } from '../../xcm/program'
import { isAdaptor } from '../../xcm/snowbridge'
import type { Hex } from '../../xcm/value'
import { callMessagesOf, type Journey, type LinkedHop, originOf } from '../journeys/journeys'
import { programOf } from '../matching/hops'
import { type Movement, sumOf } from './executor/movements'
import type { Ledger } from './ledger'

/**
 * Returns the journey's destination and beneficiary. A remote call that pays someone, or sends funds on, can change
 * both.
 */
export function itineraryOfJourney(journey: Journey, ledger: Ledger): Itinerary {
  const written = writtenItineraryOf(journey)
  const sentOn = written.payee ? undefined : sentByCallsOf(journey, ledger).find((hop) => programOf(hop))
  const itinerary = (sentOn && itineraryOfHop(sentOn, journey)) ?? written
  const { destination, payee, beneficiary } = itinerary
  const paid = ledger.movements.filter(({ chain, payment }) => chain === destination && payment && !payment.isDiverted)
  const credited = payee
    ? paid.find(({ payment }) => isSameRecipient(payment?.recipient, payee))?.account
    : payeeOfCall(paidByCallsIn(ledger.movements).filter(({ chain }) => chain === destination))
  const account = credited ?? beneficiary
  return { ...itinerary, beneficiary: isAdaptor(account, destination) ? null : account }
}

/** Returns the messages that remote calls sent. Those that XCM instructions sent are left out. */
export function sentByCallsOf({ hops }: Journey, { cargoes }: Ledger): LinkedHop[] {
  const isOfCall = (hop: LinkedHop) => hop.link === 'EXECUTION' && hop.parent?.first.transport !== 'BRIDGE'
  return hops.filter((hop) => isOfCall(hop) && cargoes.has(hop) && !cargoes.get(hop)?.forward && hasCall(hop.parent))
}

function hasCall(hop: LinkedHop | undefined): boolean {
  return instructionsOf((hop && programOf(hop)) ?? [], 'transact').length > 0
}

/**
 * Returns the payments of remote calls. The proceeds of a swap are left out if their account goes on to spend them. If
 * funds come back to a payer in any other way, the call was a trade of an unknown kind, and has no payee.
 */
export function paidByCallsIn(movements: Movement[]): Movement[] {
  const isOfCall = (movement?: Movement) => movement?.payment !== undefined && !movement.payment.recipient
  const payers = new Set(movements.filter((_, index) => isOfCall(movements[index + 1])).map(({ account }) => account))
  const paid = movements.filter(isOfCall)
  if (paid.some(({ account, payment }) => !payment?.boughtWith && payers.has(account))) return []
  return paid.filter((movement) => !movement.payment?.boughtWith || !isSpentLater(movement, movements))
}

function isSpentLater(proceeds: Movement, movements: Movement[]): boolean {
  return movements
    .slice(movements.indexOf(proceeds))
    .some(({ kind, account, asset }) => kind === 'DEBITED' && account === proceeds.account && asset === proceeds.asset)
}

function payeeOfCall(paid: Movement[]): Hex | undefined {
  const ofFirstAsset = paid.filter(({ asset }) => asset === paid[0]?.asset)
  const byAccount = [...groupBy(ofFirstAsset, ({ account }) => account)]
  return byAccount.toSorted(([, a], [, b]) => Number(sumOf(b) - sumOf(a)))[0]?.[0]
}

function isSameRecipient(recipient: Recipient | undefined, payee: Recipient): boolean {
  return payee.account ? recipient?.account === payee.account : recipient?.place === payee.place
}

/**
 * Returns the itinerary from the best source that there is. In order, the sources are the call's own program, the
 * messages that it sent, its arguments, and any later message.
 */
function writtenItineraryOf(journey: Journey): Itinerary {
  const { root, hops, originCall } = journey
  const sender = originCall?.sender
  const local = root.sent?.local
  if (local?.program) return itineraryOf(local.program, root.first.chain, { sender, isLocal: true })

  const forwards = callMessagesOf(journey).map((hop): Instruction | undefined => {
    const program = programOf(hop)
    return program ? { op: 'forward', to: hop.exported?.to ?? hop.to, funds: [], program } : undefined
  })
  const ofMessages = forwards.every((each) => each !== undefined) ? itineraryOf(forwards, null, { sender }) : undefined
  if (ofMessages?.destination) return ofMessages
  const onDestination = local?.onDestination
  if (onDestination) {
    return itineraryOf(onDestination.program, onDestination.chain, { sender, funds: originCall?.funds })
  }

  const later = hops.map((hop) => itineraryOfHop(hop, journey)).find((itinerary) => itinerary)
  const last = hops.at(-1)
  const destination = originCall?.destination ?? later?.destination ?? (last && !isPassedOn(last) ? last.to : null)
  const account = originCall?.beneficiary
  if (account) return { destination, payee: { place: null, account }, beneficiary: account }
  return later?.destination === destination ? later : { destination, payee: null, beneficiary: null }
}

function itineraryOfHop(hop: LinkedHop, { originCall }: Journey): Itinerary | undefined {
  const program = programOf(hop)
  return program ? itineraryOf(program, hop.exported?.to ?? hop.to, { sender: originCall?.sender }) : undefined
}

/** Whether the hop ends on a bridge hub that passes it on. Such a hop is never the end of a journey. */
function isPassedOn({ first, to, execution }: LinkedHop): boolean {
  return (
    execution?.exported === true || (first.transport === 'BRIDGE' && to !== null && to === bridgeHubOf(networkOf(to)))
  )
}

export function paysBeneficiary(movement: Movement, { destination, beneficiary }: Itinerary): boolean {
  const { kind, chain, account, hopIndex, payment } = movement
  const isThere = kind === 'PAID' && chain === destination && hopIndex !== undefined && !payment?.isDiverted
  return isThere && account !== undefined && beneficiary !== null && isSameAccount(account, beneficiary)
}

/** Marks as `REFUNDED` the credits that return funds. The credits that the transfer was made for stay `PAID`. */
export function withRefunds(movements: Movement[], itinerary: Itinerary, journey: Journey): Movement[] {
  const sender = journey.originCall?.sender ?? null
  const calls = callMessagesOf(journey).map((hop) => journey.hops.indexOf(hop))
  const payers = [
    sender,
    ...movements.flatMap(({ kind, account, isToll }) => (kind === 'DEBITED' && !isToll ? account : [])),
  ]

  function isSenders({ kind, account, payment }: Movement): boolean {
    if (account === undefined || kind === 'DEBITED' || payment?.isDiverted) return false
    if (kind === 'REFUNDED' || payers.some((payer) => payer && isSameAccount(account, payer))) return true
    if (!payment?.recipient) return false
    // A chain can send in its own name, as by a referendum. Its refunds then go to its sovereign account.
    const isSentByChain = journey.originCall !== null && sender === null
    return isSentByChain ? payment.recipient.place === originOf(journey) : isSendersOwn(payment.recipient, sender)
  }

  function isRefund(movement: Movement): boolean {
    const { payment, hopIndex, isLeftover, isSenders: isOwn = false } = movement
    if (payment?.boughtWith) return isOwn && !paysBeneficiary(movement, itinerary)
    if (!payment?.recipient || payment.isDiverted) return false
    // If a remote call chose the beneficiary, a deposit to the same account is the change of the call's fee.
    if (paysBeneficiary(movement, itinerary)) return isOwn && (payment.isAfterError || itinerary.payee === null)
    if (payment.isAfterError || payment.isInAppendix || isChainAccount(payment.recipient)) return true
    // If the call itself sent a message that pays only the sender, that is a payment of the transfer and not change.
    const isBranch = hopIndex !== undefined && calls.includes(hopIndex) && !isLeftover && itinerary.payee !== null
    return isOwn ? !isBranch : itinerary.beneficiary === null && itinerary.payee === null
  }

  return movements
    .map((movement) => (isSenders(movement) ? { ...movement, isSenders: true } : movement))
    .map((movement) => (isRefund(movement) ? { ...movement, kind: 'REFUNDED' } : movement))
}

/** Marks the movements of each message that takes change back to the sender, while the transfer is for someone else. */
export function withChange(movements: Movement[], { payee }: Itinerary, journey: Journey, ledger: Ledger): Movement[] {
  const sender = journey.originCall?.sender ?? null
  if (!payee || isSendersOwn(payee, sender)) return movements
  const carriesChange = journey.hops.map((hop) => {
    if (!hop.parent || hop.link === 'CALL' || ledger.cargoes.get(hop)?.purpose.isAfterError) return false
    const program = programOf(hop) ?? ledger.cargoes.get(hop)?.forward?.program
    const lastPayee = program && itineraryOf(program, hop.exported?.to ?? hop.to, { sender }).payee
    return lastPayee ? isSendersOwn(lastPayee, sender) : false
  })
  return movements.map((each) => (carriesChange[each.hopIndex ?? -1] ? { ...each, carriesChange: true } : each))
}
