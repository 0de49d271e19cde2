import { graphql, type ResultOf } from 'waybill-client'
import { useQuery } from '../api/use-query'
import { duration, inDollars, inUtc, inWords } from '../format'
import { useParameters } from '../parameters'
import { AssetChoice, ChainChoice } from '../parts/choices'
import { Card, Empty, Facts, Loaded, Page } from '../parts/frame'
import { Amount, ChainName, Route, Status } from '../parts/values'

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
  query Health($origin: String!, $destination: String!, $asset: String) {
    routeHealth(origin: $origin, destination: $destination, asset: $asset) {
      verdict
      explanation
      asOf
      count
      delivered
      failed
      unpaid
      overdue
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
  HEALTHY: <Status status="DELIVERED" label="Healthy" />,
  DEGRADED: <Status status="STALLED" label="Degraded" />,
  FAILING: <Status status="FAILED" label="Failing" />,
  TOO_FEW: <Status status="UNKNOWN" label="Too few to tell" />,
  BEHIND: <Status status="UNKNOWN" label="Index behind" />,
  UNTRACKED: <Status status="UNKNOWN" label="Not indexed" />,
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
          return (
            <Card>
              <Empty>No transfer has been indexed yet.</Empty>
            </Card>
          )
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
      </div>
      <Loaded answer={useQuery(HEALTH, { origin, destination, asset }, { everyMs: 15_000 })}>
        {({ routeHealth }) => (
          <Card>
            <div class="verdict" role="status">
              <h2>
                <Route from={origin} to={destination} />
              </h2>
              {BADGES[routeHealth.verdict]}
              <p>{routeHealth.explanation}</p>
            </div>
            <Figures {...routeHealth} />
          </Card>
        )}
      </Loaded>
    </>
  )
}

function Figures(health: ResultOf<typeof HEALTH>['routeHealth']) {
  const { asOf, count, delivered, failed, unpaid, overdue, usualSeconds, usualFees, usualFeeUsd } = health
  const fees = usualFees.map(({ kind, chain, amount, ...asset }) => (
    <div key={`${kind} ${chain} ${asset.id}`}>
      <Amount amount={amount} asset={asset} /> for {inWords(kind).toLowerCase()} on <ChainName id={chain} />
    </div>
  ))
  return (
    <Facts
      facts={{
        Transfers: `${count}, in the 24 hours up to ${asOf ? inUtc(asOf) : 'now'}`,
        Delivered: String(delivered),
        Failed: String(failed),
        'Ran, unpaid': String(unpaid),
        Overdue: String(overdue),
        'Usual time': usualSeconds === null ? 'Not known' : duration(usualSeconds),
        'Usual fees': fees.length > 0 ? fees : 'Not known',
        'Fees in all': usualFeeUsd && inDollars(usualFeeUsd),
      }}
    />
  )
}
