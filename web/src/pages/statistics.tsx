// The pages that have charts: the dashboard, and the pages of one asset and of one chain.
import { graphql } from 'waybill-client'
import { Link } from 'wouter-preact'
import { useQuery } from '../api/use-query'
import { inCount } from '../format'
import { listOf } from '../parameters'
import { CHAIN_STATUS, ChainTable } from '../parts/chain-table'
import { Card, Empty, Facts, Loaded, Message, Page, Table } from '../parts/frame'
import { RangeChoice, WithSpan } from '../parts/span'
import { Amount, AssetLink, ChainLink, DollarSum, useProvenance } from '../parts/values'
import { Figures, type Scope } from '../statistics/figures'

const REFRESH = { everyMs: 15_000 }

function Statistics(scope: Scope) {
  return <WithSpan>{(span) => <Figures span={span} scope={scope} />}</WithSpan>
}

export function DashboardPage() {
  return (
    <Page title="Dashboard" aside={<RangeChoice />}>
      <Statistics />
      <OpenTraps />
    </Page>
  )
}

const OPEN_TRAPS = graphql(`
  query OpenTraps {
    openTrapTotals {
      chain
      asset
      symbol
      decimals
      count
      amount
      valueUsd
      unpriced
    }
  }
`)

function OpenTraps(scope: Scope) {
  return (
    <Card title="Open traps, of any age">
      <Loaded answer={useQuery(OPEN_TRAPS, {}, { everyMs: 60_000 })}>
        {({ openTrapTotals }) => {
          const own = openTrapTotals.filter(
            ({ chain, asset }) => chain === (scope.chain ?? chain) && asset === (scope.asset ?? asset),
          )
          if (own.length === 0) return <Empty>No funds are trapped.</Empty>
          return (
            <Table
              items={own}
              columns={{
                Chain: ({ chain }) => <ChainLink id={chain} />,
                Asset: ({ asset, symbol }) => <AssetLink asset={{ id: asset, symbol }} />,
                Amount: (total) => <Amount amount={total.amount} asset={{ ...total, id: total.asset }} />,
                'Value then': ({ valueUsd, unpriced }) => <DollarSum usd={valueUsd} unpriced={unpriced} />,
                Traps: ({ count, chain, asset }) => (
                  <>
                    {inCount(count)} <Link href={listOf({ chain, asset, outcome: 'TRAPPED' })}>Trapped transfers</Link>
                  </>
                ),
              }}
            />
          )
        }}
      </Loaded>
    </Card>
  )
}

const ONE_ASSET = graphql(`
  query OneAsset($id: String!) {
    assetById(id: $id) {
      id
      name
      symbol
      decimals
      localAssets(orderBy: [id_ASC]) {
        id
        chain {
          id
        }
        pallet
        localId
      }
    }
  }
`)

export function AssetPage({ id }: { id: string }) {
  const answer = useQuery(ONE_ASSET, { id }, REFRESH)
  const provenanceOf = useProvenance()
  return (
    <Page title={answer.data?.assetById?.symbol ?? 'Asset'} aside={<RangeChoice />}>
      <Loaded answer={answer}>
        {({ assetById: asset }) =>
          asset ? (
            <>
              <Card>
                <Facts
                  facts={{
                    Name: asset.name && <bdi>{asset.name}</bdi>,
                    Issued: <bdi>{provenanceOf(asset.id)}</bdi>,
                    Id: <span class="code">{asset.id}</span>,
                    Decimals: String(asset.decimals ?? 'Not known'),
                    'Listed on':
                      asset.localAssets.length > 0 &&
                      asset.localAssets.map((own) => (
                        <div key={own.id}>
                          <ChainLink id={own.chain.id} /> as <bdi class="code">{`${own.pallet} ${own.localId}`}</bdi>
                        </div>
                      )),
                  }}
                />
              </Card>
              <Statistics asset={asset.id} />
              <OpenTraps asset={asset.id} />
            </>
          ) : (
            <Message>Waybill has seen no asset with this id.</Message>
          )
        }
      </Loaded>
    </Page>
  )
}

const ONE_CHAIN = graphql(
  `
    query OneChain($id: String!) {
      chainById(id: $id) {
        id
        name
      }
      chainStatus {
        ...Progress
      }
    }
  `,
  [CHAIN_STATUS],
)

export function ChainPage({ id }: { id: string }) {
  const answer = useQuery(ONE_CHAIN, { id }, { everyMs: 3000 })
  return (
    <Page title={answer.data?.chainById?.name ?? 'Chain'} aside={<RangeChoice />}>
      <Loaded answer={answer}>
        {({ chainById: chain, chainStatus }) => {
          if (!chain) return <Message>Waybill has seen no chain with this id.</Message>
          const own = chainStatus.filter((status) => status.chain === chain.id)
          return (
            <>
              <Card>
                {own.length > 0 ? (
                  <ChainTable chains={own} isStale={answer.error !== undefined} />
                ) : (
                  <Empty>
                    Waybill does not index {chain.id}, and knows only what the indexed chains show of its transfers.
                  </Empty>
                )}
              </Card>
              <Statistics chain={chain.id} />
              <OpenTraps chain={chain.id} />
            </>
          )
        }}
      </Loaded>
    </Page>
  )
}
