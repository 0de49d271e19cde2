import { distinct } from '../../support/collections'
import { isSameAccount, ownerOf } from '../../xcm/accounts'
import type { Hex } from '../../xcm/value'
import type { MovementKind } from '../ledger/executor/movements'
import type { Transfer } from './transfer'

/**
 * Returns the accounts in whose history a transfer belongs: its senders, its payees, and every account whose balance it
 * changed.
 */
export function entriesOf({ sender, signer, beneficiary, hops, movements }: Transfer) {
  const accountsOf = (kind: MovementKind) =>
    movements.flatMap((each) => (each.kind === kind && !each.isToll ? each.account : []))
  const owners = (accounts: (Hex | null | undefined)[]) => distinct(distinct(accounts).map(ownerOf))
  const senders = owners([sender, signer, ...accountsOf('DEBITED')])
  const refunded = owners(accountsOf('REFUNDED'))
  // The last message of a refund names the sender as its beneficiary. That does not make the sender a payee.
  const named = hops
    .map((hop) => hop.beneficiary)
    .filter((each) => !refunded.some((own) => each && isSameAccount(each, own)))
  const payees = owners([beneficiary, ...named, ...accountsOf('PAID')])

  function directionOf(account: Hex) {
    if (!senders.includes(account)) return 'IN'
    return payees.includes(account) ? 'SELF' : 'OUT'
  }
  return distinct([...senders, ...payees, ...refunded]).map((account) => ({ account, direction: directionOf(account) }))
}
