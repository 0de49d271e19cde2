import { graphql } from 'waybill-client'
import { useQuery } from '../api/use-query'
import { CHAIN_STATUS, ChainTable } from '../parts/chain-table'
import { Card, Empty, Loaded, Page, Table } from '../parts/frame'
import { ChainName, Explored } from '../parts/values'

const CHAINS = graphql(
  `
    query Chains {
      chainStatus {
        ...Progress
      }
      faults(orderBy: [block_DESC], limit: 50) {
        id
        chain
        block
        message
      }
    }
  `,
  [CHAIN_STATUS],
)

export function ChainsPage() {
  const answer = useQuery(CHAINS, {}, { everyMs: 3000 })
  return (
    <Page title="Chains">
      <Loaded answer={answer}>
        {({ chainStatus, faults }) => (
          <>
            <Card>
              {chainStatus.length === 0 ? (
                <Empty>No chain is being indexed.</Empty>
              ) : (
                <ChainTable chains={chainStatus} isStale={answer.error !== undefined} />
              )}
            </Card>
            <Card title="Faults">
              {faults.length === 0 ? (
                <Empty>The blocks that are stored so far have no faults.</Empty>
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
