import { Link } from 'wouter-preact'
import type { Row } from '../api/fragments'
import { inWords } from '../format'
import { useParameters } from '../parameters'
import { Table } from './frame'
import { Account, Age, Amount, Provenance, Route, Status } from './values'

const KINDS = {
  ASSET: 'Amount not seen',
  TRANSACT: 'Remote call',
  OTHER: 'Message with no funds',
  UNKNOWN: 'Content not seen',
}
const DIRECTIONS = { IN: '↙', OUT: '↗', SELF: '↺' }

type Item = Row & { direction?: keyof typeof DIRECTIONS }

function Cargo({ kind, assets, direction }: Item) {
  const isReceiving = direction === 'IN' && assets.some(({ amountReceived }) => amountReceived)
  const shown = assets.flatMap(({ asset, amountSent, amountReceived }) => {
    const amount = isReceiving ? amountReceived : amountSent
    return amount ? [{ asset, amount }] : []
  })
  if (kind === 'TRANSACT' || shown.length === 0) return <span class="muted">{KINDS[kind]}</span>
  return (
    <>
      {shown.map(({ asset, amount }) => (
        <div key={asset.id}>
          <Amount asset={asset} amount={amount} /> <Provenance asset={asset.id} />
        </div>
      ))}
    </>
  )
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
        Sender: ({ sender, originChain }) => <Account account={sender} chain={originChain.id} />,
        Status: ({ status, finalized }) => (
          <>
            <Status status={status} />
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
