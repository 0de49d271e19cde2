import { graphql, type ResultOf } from 'waybill-client'
import { useQuery } from '../api/use-query'
import { duration, inUtc } from '../format'
import { Card, Empty, Loaded, Page, Table } from '../parts/frame'
import { ChainName, Explored, Status } from '../parts/values'

const CHAINS = graphql(`
  query Chains {
    chainStatus {
      chain
      from
      to
      height
      finalizedHeight
      head
      lagBlocks
      lagSeconds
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
    faults(orderBy: [block_DESC], limit: 50) {
      id
      chain
      block
      message
    }
  }
`)

type Chain = ResultOf<typeof CHAINS>['chainStatus'][number]

const count = (value: number | null) => value?.toLocaleString('en') ?? '–'

function State({ to, height, isAtHead, isFailing, isOptional, limits, lastError, lastErrorAt }: Chain) {
  const done = to !== null && height !== null && height >= to ? 'Done' : 'At head'
  return (
    <>
      {isFailing && <Status status="FAILED" label="Failing" />}
      {!isFailing && isAtHead && <Status status="DELIVERED" label={done} />}
      {!isFailing && !isAtHead && <Status status="PENDING" label="Catching up" />}
      {isOptional && <small>Optional: readiness doesn't wait for it</small>}
      {limits.map(({ node, kind, description }) => (
        <small key={`${node} ${kind}`} class="wraps">
          {description}
        </small>
      ))}
      {lastError && (
        <small class="wraps">
          {lastErrorAt && `${inUtc(lastErrorAt)}: `}
          {lastError}
        </small>
      )}
    </>
  )
}

function Progress({ chain, from, to, height, head, firstBlock, firstTime, historyBlocks, historySeconds }: Chain) {
  const end = to ?? head
  if (from === null || end === null) return <span class="muted">Not begun</span>
  const stored = height === null || firstBlock === null ? 0 : height - firstBlock + 1
  const share = Math.min(stored / Math.max(end - from + 1, 1), 1)
  return (
    <>
      <progress value={share} aria-label={`Backfill of ${chain}`} /> {Math.floor(share * 100)}%
      <small>
        blocks {count(from)} to {count(end)}
      </small>
      {firstTime && <small>back to {inUtc(firstTime)}</small>}
      {historyBlocks > 0 && (
        <small>
          {count(historyBlocks)} blocks of history left
          {historySeconds !== null && `, about ${duration(historySeconds)}`}
        </small>
      )}
    </>
  )
}

export function ChainsPage() {
  return (
    <Page title="Chains">
      <Loaded answer={useQuery(CHAINS, {}, { everyMs: 3000 })}>
        {({ chainStatus, faults }) => (
          <>
            <Card>
              {chainStatus.length === 0 ? (
                <Empty>No chain is being indexed.</Empty>
              ) : (
                <Table
                  items={chainStatus}
                  columns={{
                    Chain: ({ chain }) => (
                      <>
                        <strong>
                          <ChainName id={chain} />
                        </strong>
                        <small>{chain}</small>
                      </>
                    ),
                    State: (chain) => <State {...chain} />,
                    Height: ({ height, finalizedHeight }) => (
                      <>
                        {count(height)}
                        <small>finalized {count(finalizedHeight)}</small>
                      </>
                    ),
                    Lag: ({ lagBlocks, lagSeconds }) => (
                      <>
                        {count(lagBlocks)} blocks
                        {lagSeconds !== null && <small>last is {duration(lagSeconds)} old</small>}
                      </>
                    ),
                    Backfill: (chain) => <Progress {...chain} />,
                    Faults: (chain) => count(chain.faults),
                  }}
                />
              )}
            </Card>
            <Card title="Faults">
              {faults.length === 0 ? (
                <Empty>Every block has been read in full.</Empty>
              ) : (
                <Table
                  items={faults}
                  columns={{
                    Chain: ({ chain }) => <ChainName id={chain} />,
                    Block: ({ chain, block }) => <Explored chain={chain} kind="block" id={block} />,
                    'What could not be read': ({ message }) => message,
                  }}
                />
              )}
            </Card>
          </>
        )}
      </Loaded>
    </Page>
  )
}
