import { graphql, type ResultOf } from 'waybill-client'
import { TRAP } from '../api/fragments'
import { useQuery } from '../api/use-query'
import { inUtc } from '../format'
import { useParameters } from '../parameters'
import { Card, Empty, Facts, Loaded, Page, Table, Tabs } from '../parts/frame'
import { ENTRY, History } from '../parts/history'
import { Pager } from '../parts/transfer-list'
import { Traps } from '../parts/traps'
import { Account, Amount, AssetLink, ChainName } from '../parts/values'

const HISTORY = graphql(
  `
    query History($address: String!, $after: String) {
      accountHistory(address: $address, first: 25, after: $after) {
        account
        label
        previousCursor
        nextCursor
        entries {
          ...Entry
        }
      }
    }
  `,
  [ENTRY],
)

const TOTALS = graphql(`
  query Totals($account: String!) {
    accountStats(filter: { account: $account }) {
      volumes {
        id: asset
        symbol
        decimals
        debited
        credited
      }
    }
  }
`)

// A trap is an account's own if the account sent its funds, can claim it, or got its funds by a claim. Each condition
// has its own list, because each has its own index.
const HOLDINGS = graphql(
  `
    query Holdings($account: String!) {
      claimable: traps(where: { claimerAccount_eq: $account }, orderBy: [claimed_ASC, trappedAt_DESC], limit: 50) {
        ...Trapped
      }
      sent: traps(where: { transfer: { sender_eq: $account } }, orderBy: [claimed_ASC, trappedAt_DESC], limit: 50) {
        ...Trapped
      }
      recovered: traps(
        where: { claimed_eq: true, AND: [{ OR: [{ claimedBy_eq: $account }, { claimBeneficiary_eq: $account }] }] }
        limit: 50
      ) {
        ...Trapped
      }
      proxyRelations(
        where: { AND: [{ active_eq: true }, { OR: [{ delegator_eq: $account }, { delegate_eq: $account }] }] }
        orderBy: [id_ASC]
        limit: 200
      ) {
        id
        delegator
        delegatorLabel
        delegate
        delegateLabel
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
      <Loaded answer={answer}>{({ accountHistory }) => <Sections address={address} {...accountHistory} />}</Loaded>
    </Page>
  )
}

function Sections({ address, ...page }: ResultOf<typeof HISTORY>['accountHistory'] & { address: string }) {
  const { account, label, entries } = page
  const holdings = useQuery(HOLDINGS, { account }, { everyMs: 12_000 })
  const { claimable = [], sent = [], recovered = [], proxyRelations } = holdings.data ?? {}
  const traps = [...new Map([...claimable, ...sent, ...recovered].map((trap) => [trap.id, trap])).values()]
  const open = traps.filter(({ claimed }) => !claimed)
  const claimed = traps.filter((trap) => trap.claimed)
  const openCount = new Set(open.map(({ eventId }) => eventId)).size

  const history = (
    <Card title="History">
      {entries.length > 0 ? (
        <History entries={entries} account={account} />
      ) : (
        <Empty>This account has sent and received nothing in the indexed blocks.</Empty>
      )}
      <Pager {...page} />
    </Card>
  )
  const trapLists = () => (
    <>
      <Card title="Open traps">
        {open.length > 0 ? <Traps traps={open} isLinked /> : <Empty>None of this account's funds are trapped.</Empty>}
      </Card>
      {claimed.length > 0 && (
        <Card title="Claimed traps">
          <Traps traps={claimed} isLinked />
        </Card>
      )}
    </>
  )
  return (
    <>
      <Card>
        <Facts
          facts={{
            Label: label && <bdi class="label">{label}</bdi>,
            Address: address !== account && <span class="code">{address}</span>,
            Hex: <span class="code">{account}</span>,
          }}
        />
      </Card>
      <Tabs
        tabs={{
          history: { label: 'History', content: history },
          totals: { label: 'Totals', content: <Totals account={account} /> },
          traps: {
            label: openCount > 0 ? `Traps (${openCount})` : 'Traps',
            content: <Loaded answer={holdings}>{trapLists}</Loaded>,
          },
          proxies: {
            label: proxyRelations?.length ? `Proxies (${proxyRelations.length})` : 'Proxies',
            content: <Loaded answer={holdings}>{(data) => <Proxies account={account} {...data} />}</Loaded>,
          },
        }}
      />
    </>
  )
}

function Totals({ account }: { account: string }) {
  return (
    <Card title="Totals by asset">
      <p class="muted">
        These are the sums of the history, on all indexed chains, with fees. They are not the account's balances, and
        they leave out what it claimed from traps with a call of its own.
      </p>
      <Loaded answer={useQuery(TOTALS, { account }, { everyMs: 12_000 })}>
        {({ accountStats: [stats] }) =>
          stats?.volumes.length ? (
            <Table
              items={stats.volumes}
              columns={{
                Asset: (asset) => <AssetLink asset={asset} />,
                In: (asset) => <Amount amount={asset.credited} asset={asset} isExact />,
                Out: (asset) => <Amount amount={asset.debited} asset={asset} isExact />,
                Net: (asset) => (
                  <Amount
                    amount={String(BigInt(asset.credited) - BigInt(asset.debited))}
                    asset={asset}
                    isExact
                    isSigned
                  />
                ),
              }}
            />
          ) : (
            <Empty>No transfer has changed this account's balances.</Empty>
          )
        }
      </Loaded>
    </Card>
  )
}

function Proxies({ account, proxyRelations }: ResultOf<typeof HOLDINGS> & { account: string }) {
  const party = (own: string, label: string | null, chain: string) =>
    own === account ? 'This account' : <Account account={own} label={label} chain={chain} />
  return (
    <Card title="Proxies">
      {proxyRelations.length === 0 ? (
        <Empty>On the indexed chains, this account has no proxy, and is not a proxy of any other.</Empty>
      ) : (
        <Table
          items={proxyRelations}
          columns={{
            Chain: ({ chain }) => <ChainName id={chain.id} />,
            Proxy: ({ delegate, delegateLabel, chain }) => party(delegate, delegateLabel, chain.id),
            'Acts for': ({ delegator, delegatorLabel, chain, pure }) => (
              <>
                {party(delegator, delegatorLabel, chain.id)}
                {pure && <small>a pure account</small>}
              </>
            ),
            Type: ({ proxyType, delay }) => (
              <>
                {proxyType}
                {delay > 0 && <small>after {delay} blocks</small>}
              </>
            ),
            Since: ({ preexisting, startedAt }) => (preexisting || !startedAt ? 'Before the index' : inUtc(startedAt)),
          }}
        />
      )}
    </Card>
  )
}
