// Says in one sentence what happened to a transfer's money, and in another what to do next. The outcome chooses the
// sentence, and the ledger supplies its amounts.
import type { Movement, Row } from './api/fragments'
import { inAmounts, inUtc } from './format'
import { byPurpose, type Funds, largeTrapsOf, sentOf, totalsOf } from './ledger'

type Transfer = Row & { movements: Movement[]; expectedAt: string | null }
type NameOf = (chain: string | undefined) => string

export function summaryOf(transfer: Transfer, nameOf: NameOf): string {
  const { outcome, movements, beneficiary } = transfer
  const [main] = byPurpose(transfer.assets, movements)
  const sent = inAmounts(sentOf(main)) || 'The money'
  const destination = nameOf(transfer.destinationChain?.id)

  /** Names the amounts and the chain of the movements that fit. Those of the main assets are preferred. */
  function told(fits: (movement: Movement) => boolean, words: string): string | undefined {
    const all = movements.filter(fits)
    const ofMain = all.filter(({ asset }) => main.some((own) => own.asset.id === asset.id && own.outcome === outcome))
    const chosen = ofMain.length > 0 ? ofMain : all
    const chains = [...new Set(chosen.map(({ chain }) => nameOf(chain.id)))]
    return chosen.length > 0 ? `${inAmounts(totalsOf(chosen))} ${words} on ${chains.join(' and ')}` : undefined
  }

  switch (outcome) {
    case 'PAID':
      return paidSummaryOf(transfer, main, destination)
    case 'IN_PROGRESS':
      return transfer.fundsState
        ? `${sent} has not arrived yet, and is on its way.`
        : `A message is on its way to ${destination}.`
    case 'OVERDUE':
      return `${transfer.fundsState ? sent : 'A message'} has not arrived, and is late.`
    case 'RETURNED': {
      if (transfer.fundsState === 'WITH_SENDER') return `${sent} never left the sender's account.`
      const refund = told(({ kind }) => kind === 'REFUNDED', 'came back to the sender')
      return `${refund ?? `${sent} came back to the sender`}.`
    }
    case 'DIVERTED': {
      const isToOther = ({ kind, account }: Movement) => ['PAID', 'REFUNDED'].includes(kind) && account !== beneficiary
      return `${told(isToOther, 'went to another account') ?? `${sent} went to another account`}, and not to the recipient.`
    }
    case 'TRAPPED':
      return `${told(({ kind }) => kind === 'TRAPPED', 'is trapped') ?? `${sent} is trapped`}, and did not reach the recipient.`
    case 'RECOVERED':
      return `${told(({ kind }) => kind === 'TRAPPED', 'was trapped') ?? `${sent} was trapped`}, and has been claimed.`
    case 'LOST':
      return `${told(({ kind }) => kind === 'LOST', 'was lost') ?? `${sent} was used up in fees`}.`
    case 'EXECUTED':
      return `${destination} executed the message, which was not meant to pay anyone.${trapsIn(transfer)}`
    case 'REJECTED':
      return `The message to ${destination} failed. It was not meant to pay anyone.${trapsIn(transfer)}`
    case 'UNKNOWN':
      return `Waybill can't tell what happened to ${inAmounts(sentOf(main)) || 'this transfer'}.`
  }
}

function trapsIn(transfer: Transfer): string {
  const traps = totalsOf(largeTrapsOf(transfer))
  return traps.length > 0 ? ` It left ${inAmounts(traps)} trapped.` : ''
}

function paidSummaryOf(transfer: Transfer, main: Row['assets'], destination: string): string {
  const receivedOf = (assets: Row['assets']): Funds[] =>
    assets.flatMap(({ asset, amountReceived }) => (amountReceived ? { asset, amount: amountReceived } : []))
  const received = inAmounts(receivedOf(main)) || inAmounts(receivedOf(transfer.assets)) || 'the money'
  const locks = transfer.movements.flatMap(({ account, asset, locked }) =>
    locked && account === transfer.beneficiary ? { asset, amount: locked } : [],
  )
  const traps = totalsOf(largeTrapsOf(transfer))
  const caveats = [
    locks.length > 0 && `${inAmounts(totalsOf(locks))} of that is locked`,
    traps.length > 0 && `another ${inAmounts(traps)} is trapped`,
  ].filter(Boolean)
  return `The recipient got ${received} on ${destination}${caveats.length > 0 ? `, but ${caveats.join(', and ')}` : ''}.`
}

export function nextStepOf(transfer: Transfer): string {
  const { outcome, expectedAt, finalized } = transfer
  if (outcome === 'TRAPPED' || largeTrapsOf(transfer).length > 0) {
    return 'Trapped funds are not lost. The section "Trapped funds" below says how to claim them.'
  }
  switch (outcome) {
    case 'IN_PROGRESS':
      return `Wait, and don't send it again. ${expectedAt ? `It is expected at about ${inUtc(expectedAt)}. ` : ''}This page updates by itself.`
    case 'OVERDUE':
      return "Don't send it again, because it may still arrive. If it stays late, send this page's link to the team of the chain that has not executed it."
    case 'UNKNOWN':
      return "Check the recipient's balance on the destination before you send anything again."
    default:
      if (!finalized) return 'Wait until its blocks are finalized, because this result can still change.'
  }
  switch (outcome) {
    case 'RETURNED':
      return 'The sender has the money, less any fees. Fix the cause below before you send it again.'
    case 'DIVERTED':
      return "Only the owner of the account that got the money can return it. Send them this page's link."
    case 'LOST':
      return "There is nothing to claim. Only the governance of the chains involved could repay it, so send their teams this page's link."
    case 'REJECTED':
      return 'Fix the cause below before you send the message again.'
    case 'EXECUTED':
      return transfer.kind === 'TRANSACT' ? 'Check the result of the remote call below.' : 'There is nothing to do.'
    default:
      return 'There is nothing to do.'
  }
}
