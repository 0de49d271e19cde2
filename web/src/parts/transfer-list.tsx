import { Link } from 'wouter-preact'
import type { Row } from '../api/fragments'
import { inDollars } from '../format'
import { sentOf } from '../ledger'
import { useParameters } from '../parameters'
import { Table } from './frame'
import { Account, Age, Amount, OutcomeBadge, Provenance, Route } from './values'

const KINDS = {
  ASSET: 'Amount not seen',
  TRANSACT: 'Remote call',
  OTHER: 'Message with no funds',
  UNKNOWN: 'Content not seen',
}

function Cargo({ kind, fundsState, assets }: Row) {
  const sent = sentOf(assets)
  if (sent.length === 0 || (kind === 'TRANSACT' && !fundsState)) return <span class="muted">{KINDS[kind]}</span>
  return (
    <>
      {sent.map(({ asset, amount }) => (
        <div key={asset.id}>
          <Amount asset={asset} amount={amount} /> <Provenance asset={asset.id} />
        </div>
      ))}
    </>
  )
}

function Value({ valueUsd, fundsState }: Row) {
  if (fundsState === null) return <span class="muted">–</span>
  return valueUsd === null ? <span class="muted">Not known</span> : <>{inDollars(valueUsd)}</>
}

/** The cells that every list of transfers has. */
export const CELLS = {
  route: ({ id, originChain, destinationChain }: Row) => (
    <Link class="main" href={`/transfer/${id}`}>
      <Route from={originChain.id} to={destinationChain?.id} />
    </Link>
  ),
  sender: ({ sender, senderLabel, originChain }: Row) => (
    <Account account={sender} label={senderLabel} chain={originChain.id} />
  ),
  recipient: ({ beneficiary, beneficiaryLabel, fundsState, destinationChain }: Row) =>
    beneficiary || fundsState ? (
      <Account account={beneficiary} label={beneficiaryLabel} chain={destinationChain?.id} />
    ) : (
      <span class="muted">None</span>
    ),
  outcome: (transfer: Row) => (
    <>
      <OutcomeBadge transfer={transfer} />
      {!transfer.finalized && <small>not finalized</small>}
    </>
  ),
  age: ({ seenAt }: Row) => <Age time={seenAt} />,
}

export function TransferList({ items }: { items: Row[] }) {
  return (
    <Table
      items={items}
      columns={{
        Route: CELLS.route,
        Amount: (item) => <Cargo {...item} />,
        ...(items.some(({ valueUsd }) => valueUsd !== null) && { 'Value sent': (item: Row) => <Value {...item} /> }),
        Sender: CELLS.sender,
        Recipient: CELLS.recipient,
        Outcome: CELLS.outcome,
        Age: CELLS.age,
      }}
    />
  )
}

export function Pager({ previousCursor, nextCursor }: Record<'previousCursor' | 'nextCursor', string | null>) {
  const { get, hrefWith } = useParameters()
  return (
    <nav class="pager" aria-label="Pages">
      {previousCursor && <Link href={hrefWith({})}>⇤ Newest</Link>}
      {get('after') && <Link href={hrefWith({ after: previousCursor })}>← Newer</Link>}
      {nextCursor && (
        <Link class="older" href={hrefWith({ after: nextCursor })}>
          Older →
        </Link>
      )}
    </nav>
  )
}
