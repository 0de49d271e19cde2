import { graphql, type ResultOf } from 'waybill-client'
import { Link } from 'wouter-preact'
import { useQuery } from '../api/use-query'
import { duration, inCount, inDollars, inWords } from '../format'
import { listOf, type Parameters, useParameters } from '../parameters'
import { AssetChoice, ChainChoice } from '../parts/choices'
import { Card, Facts, Loaded, Message, Page } from '../parts/frame'
import { OutcomeCounts } from '../parts/outcome-counts'
import { RangeChoice, WithSpan } from '../parts/span'
import { Amount, Badge, ChainName, Route } from '../parts/values'

const ROUTES = graphql(`
  query Routes {
    transferStats(groupBy: [ROUTE], filter: { kind: ASSET }) {
      origin
      destination
      count
    }
  }
`)

const HEALTH = graphql(`
  query Health($origin: String!, $destination: String!, $asset: String, $from: DateTime!) {
    transferStats(filter: { origin: $origin, destination: $destination, asset: $asset, from: $from }) {
      count
      outcomes {
        outcome
        count
      }
    }
    routeHealth(origin: $origin, destination: $destination, asset: $asset, from: $from) {
      verdict
      explanation
      count
      usualSeconds
      usualFeeUsd
      usualFees {
        kind
        chain
        amount
        id: asset
        symbol
        decimals
      }
    }
  }
`)

const BADGES = {
  HEALTHY: <Badge tone="good" label="Healthy" />,
  DEGRADED: <Badge tone="warn" label="Degraded" />,
  FAILING: <Badge tone="bad" label="Failing" />,
  TOO_FEW: <Badge tone="plain" label="Too few to tell" />,
  BEHIND: <Badge tone="plain" label="Index behind" />,
  UNTRACKED: <Badge tone="plain" label="Not indexed" />,
}

/** The page opens on the busiest route. */
export function RoutesPage() {
  const { get } = useParameters()
  return (
    <Page title="Route health">
      <Loaded answer={useQuery(ROUTES, {}, { everyMs: 60_000 })}>
        {({ transferStats }) => {
          const [busiest] = transferStats.filter((route) => route.destination).toSorted((a, b) => b.count - a.count)
          const origin = get('origin') || busiest?.origin
          const destination = get('destination') || busiest?.destination
          if (origin && destination) return <Chosen origin={origin} destination={destination} />
          return <Message>No transfer has been indexed yet.</Message>
        }}
      </Loaded>
    </Page>
  )
}

function Chosen({ origin, destination }: Record<'origin' | 'destination', string>) {
  const asset = useParameters().get('asset') || null
  return (
    <>
      <div class="filters" role="group" aria-label="Route">
        <ChainChoice label="From" name="origin" fallback={origin} />
        <ChainChoice label="To" name="destination" fallback={destination} />
        <AssetChoice />
        <RangeChoice />
      </div>
      <WithSpan>
        {({ from }) => <Health origin={origin} destination={destination} asset={asset} from={from} />}
      </WithSpan>
    </>
  )
}

function Health(route: Record<'origin' | 'destination' | 'from', string> & { asset: string | null }) {
  return (
    <Loaded answer={useQuery(HEALTH, route, { everyMs: 15_000 })}>
      {(health) => (
        <Card>
          <div class="verdict" role="status">
            {BADGES[health.routeHealth.verdict]}
            <h2>
              <Route from={route.origin} to={route.destination} />
            </h2>
            <p>{health.routeHealth.explanation}</p>
          </div>
          <Figures {...health} filter={route} />
        </Card>
      )}
    </Loaded>
  )
}

/** The counts come from the same query as the dashboard's. */
function Figures({ routeHealth, transferStats: [stats], filter }: ResultOf<typeof HEALTH> & { filter: Parameters }) {
  const { count: judged, usualSeconds, usualFees, usualFeeUsd } = routeHealth
  const { count = 0, outcomes = [] } = stats ?? {}
  const fees = usualFees.map(({ kind, chain, amount, ...asset }) => (
    <div key={`${kind} ${chain} ${asset.id}`}>
      <Amount amount={amount} asset={asset} /> for {inWords(kind).toLowerCase()} on <ChainName id={chain} />
    </div>
  ))
  return (
    <Facts
      facts={{
        Transfers: (
          <>
            <Link href={listOf(filter)}>{inCount(count)}</Link>
            {judged < count && (
              <small>
                The verdict uses {inCount(judged)}: the latest transfers of funds, without remote calls and other
                messages.
              </small>
            )}
          </>
        ),
        Outcomes: count > 0 && <OutcomeCounts counts={outcomes} filter={filter} />,
        'Usual time': usualSeconds === null ? 'Not known' : duration(usualSeconds),
        'Usual fees': fees.length > 0 ? fees : 'Not known',
        'Fees in all': usualFeeUsd && inDollars(usualFeeUsd),
      }}
    />
  )
}
