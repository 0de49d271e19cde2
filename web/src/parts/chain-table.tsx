// How far each chain is indexed, and what holds it up.
import { graphql, type ResultOf } from 'waybill-client'
import { duration, inCount, inUtc } from '../format'
import { useNetwork } from '../network'
import { Disclosure, Table } from './frame'
import { Badge, ChainLink } from './values'

export const CHAIN_STATUS = graphql(`
  fragment Progress on ChainStatus {
    chain
    from
    to
    height
    finalizedHeight
    head
    lagBlocks
    lagSeconds
    catchUpSeconds
    isAtHead
    firstBlock
    firstTime
    historyBlocks
    historySeconds
    isFailing
    isOptional
    limits {
      node
      kind
      description
    }
    faults
    lastError
    lastErrorAt
  }
`)

type Chain = ResultOf<typeof CHAIN_STATUS>

function StateBadge({ to, height, isAtHead, isFailing, lagBlocks }: Chain) {
  if (isFailing) return <Badge tone="bad" label="Failing" />
  if (isAtHead) return <Badge tone="good" label={to !== null && height !== null && height >= to ? 'Done' : 'At head'} />
  return lagBlocks === null ? <Badge tone="warn" label="No news" /> : <Badge tone="busy" label="Catching up" />
}

function State({ chain, isStale }: { chain: Chain; isStale: boolean }) {
  const { isFailing, isOptional, limits, lastError, lastErrorAt, historyBlocks, historySeconds } = chain
  // An error in reading history does not stop the chain, but it lasts until the history has a speed again.
  const isCurrent = isFailing || (lastError?.startsWith('history:') && historyBlocks > 0 && historySeconds === null)
  const error = (
    <small class="wraps">
      {lastErrorAt && `${inUtc(lastErrorAt)}: `}
      {lastError}
    </small>
  )
  return (
    <>
      {isStale ? <Badge tone="plain" label="Not known" /> : <StateBadge {...chain} />}
      {isOptional && <small>Optional: readiness doesn't wait for this chain</small>}
      {lastError && (isCurrent ? error : <Disclosure summary="A past error, now over">{() => error}</Disclosure>)}
      {limits.length > 0 && (
        <Disclosure summary="Limits of its nodes">
          {() =>
            limits.map(({ node, kind, description }) => (
              <small key={`${node} ${kind}`} class="wraps">
                {description}
              </small>
            ))
          }
        </Disclosure>
      )}
    </>
  )
}

function Lag({ lagBlocks, lagSeconds, catchUpSeconds, isAtHead, isFailing }: Chain) {
  return (
    <>
      {lagBlocks === null ? 'Not known' : `${isFailing ? 'At least ' : ''}${inCount(lagBlocks)} blocks`}
      {!isAtHead && catchUpSeconds !== null && <small>about {duration(catchUpSeconds)} to catch up</small>}
      {lagSeconds !== null && <small>the last block is {duration(lagSeconds)} old</small>}
    </>
  )
}

function Progress({
  chain,
  from,
  to,
  height,
  head,
  lagBlocks,
  firstBlock,
  firstTime,
  historyBlocks,
  historySeconds,
}: Chain) {
  const end = to ?? head
  if (from === null || end === null) return <span class="muted">Not begun</span>
  const stored = height === null || firstBlock === null ? 0 : height - firstBlock + 1
  const share = Math.min(stored / Math.max(end - from + 1, 1), 1)
  return (
    <>
      {lagBlocks !== null && (
        <>
          <progress value={share} aria-label={`Blocks read of ${chain}`} /> {Math.floor(share * 100)}%
        </>
      )}
      <small>
        blocks {inCount(from)} to {inCount(end)}
        {lagBlocks === null && to === null && ', the last known head'}
      </small>
      {firstTime && <small>back to {inUtc(firstTime)}</small>}
      {historyBlocks > 0 && (
        <small>
          {inCount(historyBlocks)} blocks of history left
          {historySeconds !== null && `, about ${duration(historySeconds)}`}
        </small>
      )}
    </>
  )
}

/** `isStale` means that the last request for these figures failed. */
export function ChainTable({ chains, isStale }: { chains: Chain[]; isStale: boolean }) {
  const { isOutage } = useNetwork()
  return (
    <Table
      items={chains}
      columns={{
        Chain: ({ chain }) => (
          <>
            <strong>
              <ChainLink id={chain} />
            </strong>
            <small>{chain}</small>
          </>
        ),
        State: (chain) => <State chain={chain} isStale={isStale || isOutage} />,
        Height: ({ height, finalizedHeight }) => (
          <>
            {inCount(height)}
            <small>finalized {inCount(finalizedHeight)}</small>
          </>
        ),
        Lag: (chain) => <Lag {...chain} />,
        Read: (chain) => <Progress {...chain} />,
        Faults: (chain) => inCount(chain.faults),
      }}
    />
  )
}
