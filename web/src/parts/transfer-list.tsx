import { Link } from 'wouter-preact'
import type { Movement, Row } from '../api/fragments'
import { inDollars, inWords } from '../format'
import { isCredit, totalsOf } from '../ledger'
import { useParameters } from '../parameters'
import { Table } from './frame'
import { Account, Age, Amount, Outcome, Provenance, Route } from './values'

const KINDS = {
  ASSET: 'Amount not seen',
  TRANSACT: 'Remote call',
  OTHER: 'Message with no funds',
  UNKNOWN: 'Content not seen',
}
const DIRECTIONS = { IN: '↙', OUT: '↗', SELF: '↺' }

/** In an account's history, an item has that account's own movements. */
type Item = Row & { direction?: keyof typeof DIRECTIONS; movements?: Movement[] }

function shownOf({ assets, direction, movements = [] }: Item) {
  const credits = totalsOf(movements.filter(isCredit))
  if (direction === 'IN' && credits.length > 0) return credits
  return assets.flatMap(({ asset, amountSent }) => (amountSent ? [{ asset, amount: amountSent }] : []))
}

function Cargo(item: Item) {
  const { kind, fundsState, direction, movements = [] } = item
  const shown = shownOf(item)
  const isCredited = movements.some(isCredit)
  if (shown.length === 0 || (kind === 'TRANSACT' && !fundsState)) return <span class="muted">{KINDS[kind]}</span>
  return (
    <>
      {shown.map(({ asset, amount }) => (
        <div key={asset.id}>
          <Amount asset={asset} amount={amount} /> <Provenance asset={asset.id} />
        </div>
      ))}
      {direction === 'IN' && !isCredited && <small>no credit seen</small>}
    </>
  )
}

function Value({ valueUsd, fundsState }: Item) {
  if (fundsState === null) return <span class="muted">–</span>
  return valueUsd === null ? <span class="muted">Not known</span> : <>{inDollars(valueUsd)}</>
}

export function TransferList({ items }: { items: Item[] }) {
  const direction = ({ direction: own = 'OUT' }: Item) => (
    <>
      <span aria-hidden="true">{DIRECTIONS[own]}</span> {inWords(own)}
    </>
  )
  return (
    <Table
      items={items}
      columns={{
        Route: ({ id, originChain, destinationChain }) => (
          <Link class="main" href={`/transfer/${id}`}>
            <Route from={originChain.id} to={destinationChain?.id} />
          </Link>
        ),
        ...(items[0]?.direction && { Direction: direction }),
        Amount: (item) => <Cargo {...item} />,
        ...(items.some(({ valueUsd }) => valueUsd !== null) && { 'Value sent': (item: Item) => <Value {...item} /> }),
        Sender: ({ sender, originChain }) => <Account account={sender} chain={originChain.id} />,
        Recipient: ({ beneficiary, fundsState, destinationChain }) =>
          beneficiary || fundsState ? (
            <Account account={beneficiary} chain={destinationChain?.id} />
          ) : (
            <span class="muted">None</span>
          ),
        Status: ({ status, fundsState, finalized }) => (
          <>
            <Outcome status={status} fundsState={fundsState} />
            {!finalized && <small>not finalized</small>}
          </>
        ),
        Age: ({ seenAt }) => <Age time={seenAt} />,
      }}
    />
  )
}

export function Pager({ nextCursor }: { nextCursor: string | null }) {
  const { get, hrefWith } = useParameters()
  return (
    <nav class="pager" aria-label="Pages">
      {get('after') && <Link href={hrefWith('after', '')}>← Newest</Link>}
      {nextCursor && <Link href={hrefWith('after', nextCursor)}>Older →</Link>}
    </nav>
  )
}
