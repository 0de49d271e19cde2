import { distinct } from '../../support/collections'
import { ownerOf } from '../../xcm/accounts'
import type { Transfer } from './correlate'

/** Whose history a transfer belongs in. */
export function entriesOf({ sender, signer, beneficiary, hops }: Transfer) {
  const senders = distinct([sender, signer]).map(ownerOf)
  const payees = distinct([beneficiary, ...hops.map((hop) => hop.beneficiary)]).map(ownerOf)
  function directionOf(account: string) {
    if (!senders.includes(account)) return 'IN'
    return payees.includes(account) ? 'SELF' : 'OUT'
  }
  return distinct([...senders, ...payees]).map((account) => ({ account, direction: directionOf(account) }))
}
