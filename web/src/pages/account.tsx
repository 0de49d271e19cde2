import { MOVEMENT, ROW, TRAP } from '../api/fragments'
import { graphql } from 'waybill-client'
import { useQuery } from '../api/use-query'
import { inUtc } from '../format'
import { useParameters } from '../parameters'
import { Card, Empty, Facts, Loaded, Page, Table } from '../parts/frame'
import { Pager, TransferList } from '../parts/transfer-list'
import { Traps } from '../parts/traps'
import { Account, ChainName } from '../parts/values'

const HISTORY = graphql(
  `
    query History($address: String!, $after: String) {
      accountHistory(address: $address, first: 25, after: $after) {
        account
        nextCursor
        entries {
          direction
          movements(orderBy: [index_ASC]) {
            ...Moved
          }
          transfer {
            ...Row
          }
        }
      }
    }
  `,
  [ROW, MOVEMENT],
)

const HOLDINGS = graphql(
  `
    query Holdings($account: String!) {
      own: traps(where: { claimed_eq: false, claimerAccount_eq: $account }, limit: 50) {
        ...Trapped
      }
      sent: traps(where: { claimed_eq: false, transfer: { sender_eq: $account } }, limit: 50) {
        ...Trapped
      }
      awaited: traps(where: { claimed_eq: false, transfer: { beneficiary_eq: $account } }, limit: 50) {
        ...Trapped
      }
      proxyRelations(
        where: { AND: [{ active_eq: true }, { OR: [{ delegator_eq: $account }, { delegate_eq: $account }] }] }
        orderBy: [id_ASC]
        limit: 200
      ) {
        id
        delegator
        delegate
        proxyType
        delay
        pure
        preexisting
        startedAt
        chain {
          id
        }
      }
    }
  `,
  [TRAP],
)

const UPDATES = graphql(`
  subscription AccountUpdates($address: String!) {
    accountUpdates(address: $address, recent: 1) {
      id
    }
  }
`)

export function AccountPage({ address }: { address: string }) {
  const after = useParameters().get('after') || null
  const answer = useQuery(HISTORY, { address, after }, { on: [UPDATES, { address }] })
  return (
    <Page title="Account">
      <Loaded answer={answer}>
        {({ accountHistory: { account, entries, nextCursor } }) => (
          <>
            <Card>
              <Facts
                facts={{
                  Address: address !== account && <span class="code">{address}</span>,
                  Hex: <span class="code">{account}</span>,
                }}
              />
            </Card>
            <Card title="History">
              {entries.length > 0 ? (
                <TransferList items={entries.map(({ transfer, ...own }) => ({ ...transfer, ...own }))} />
              ) : (
                <Empty>It has sent and received nothing in the indexed blocks.</Empty>
              )}
              <Pager nextCursor={nextCursor} />
            </Card>
            <Holdings account={account} />
          </>
        )}
      </Loaded>
    </Page>
  )
}

function Holdings({ account }: { account: string }) {
  const party = (own: string, chain: string) =>
    own === account ? 'This account' : <Account account={own} chain={chain} />
  return (
    <Loaded answer={useQuery(HOLDINGS, { account }, { everyMs: 12_000 })}>
      {({ own, sent, awaited, proxyRelations }) => {
        const traps = [...new Map([...own, ...sent, ...awaited].map((trap) => [trap.id, trap])).values()]
        return (
          <>
            <Card title="Open traps">
              {traps.length > 0 ? <Traps traps={traps} isLinked /> : <Empty>Nothing of it is trapped.</Empty>}
            </Card>
            <Card title="Proxies">
              {proxyRelations.length === 0 ? (
                <Empty>It has no proxy, and is none, on any indexed chain.</Empty>
              ) : (
                <Table
                  items={proxyRelations}
                  columns={{
                    Chain: ({ chain }) => <ChainName id={chain.id} />,
                    Proxy: ({ delegate, chain }) => party(delegate, chain.id),
                    'Acts for': ({ delegator, chain, pure }) => (
                      <>
                        {party(delegator, chain.id)}
                        {pure && <small>a pure account</small>}
                      </>
                    ),
                    Type: ({ proxyType, delay }) => (
                      <>
                        {proxyType}
                        {delay > 0 && <small>after {delay} blocks</small>}
                      </>
                    ),
                    Since: ({ preexisting, startedAt }) =>
                      preexisting || !startedAt ? 'Before the index' : inUtc(startedAt),
                  }}
                />
              )}
            </Card>
          </>
        )
      }}
    </Loaded>
  )
}
