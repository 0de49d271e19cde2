import { Link } from 'wouter-preact'
import { graphql, type ResultOf } from 'waybill-client'
import { useQuery } from '../api/use-query'
import { duration, inUtc } from '../format'
import { useParameters } from '../parameters'
import { CountChart, FlowChart, VolumeChart } from '../parts/charts'
import { Card, Choice, Empty, Loaded, Page, Table } from '../parts/frame'
import { DollarSum, Route, useProvenance } from '../parts/values'

const LATEST = graphql(`
  query Latest {
    transferPage(first: 1) {
      items {
        seenAt
      }
    }
  }
`)

const STATS = graphql(`
  query Stats($interval: Interval!, $filter: StatsFilter) {
    statsCoverage {
      from
      to
    }
    all: transferStats(filter: $filter) {
      sentUsd
      unpriced
      isFullyRead
      count
      failureRate
      medianSeconds
      p95Seconds
    }
    periods: transferStats(interval: $interval, filter: $filter) {
      period
      count
      delivered
      failed
    }
    routes: transferStats(groupBy: [ROUTE], filter: $filter) {
      origin
      destination
      count
      sentUsd
      unpriced
      failureRate
      medianSeconds
      p95Seconds
    }
    assets: transferStats(groupBy: [ASSET], filter: $filter) {
      count
      volumes {
        id: asset
        symbol
        decimals
      }
    }
  }
`)

const VOLUMES = graphql(`
  query Volumes($interval: Interval!, $filter: StatsFilter) {
    transferStats(interval: $interval, filter: $filter) {
      period
      volumes {
        sent
      }
    }
  }
`)

const HOUR_MS = 3_600_000
const DAY_MS = 86_400_000
const DAY = { name: 'day', label: '24 hours', interval: 'HOUR', size: HOUR_MS, count: 24 } as const
const RANGES = [
  DAY,
  { name: 'month', label: '30 days', interval: 'DAY', size: DAY_MS, count: 30 },
  { name: 'year', label: '365 days', interval: 'DAY', size: DAY_MS, count: 365 },
] as const

type Range = (typeof RANGES)[number]

const percent = (share: number | null | undefined) => (share == null ? '–' : `${(share * 100).toFixed(1)}%`)
const time = (seconds: number | null | undefined) => (seconds == null ? '–' : duration(seconds))

/** The range ends at the latest transfer, not now, so that a backfill or a recording has something to show. */
export default function DashboardPage() {
  const { get, set } = useParameters()
  const range = RANGES.find(({ name }) => name === get('range')) ?? DAY
  const choice = (
    <Choice
      label="Range"
      value={range.name}
      options={RANGES.map(({ name, label }) => [name, label])}
      onChoose={set('range')}
    />
  )
  return (
    <Page title="Dashboard" aside={choice}>
      <Loaded answer={useQuery(LATEST, {}, { everyMs: 30_000 })}>
        {({
          transferPage: {
            items: [latest],
          },
        }) =>
          latest ? (
            <Figures range={range} end={latest.seenAt} />
          ) : (
            <Card>
              <Empty>No transfer has been indexed yet.</Empty>
            </Card>
          )
        }
      </Loaded>
    </Page>
  )
}

function periodsOf({ size, count, interval }: Range, end: string) {
  const last = Math.floor(Date.parse(end) / size) * size
  const starts = Array.from({ length: count }, (_, at) => new Date(last - (count - 1 - at) * size).toISOString())
  const labels = starts.map((start) => (interval === 'HOUR' ? start.slice(11, 16) : start.slice(5, 10)))
  return { starts, labels, variables: { interval, filter: { from: starts[0] } } }
}

type Periods = ReturnType<typeof periodsOf>

function Figures({ range, end }: { range: Range; end: string }) {
  const periods = periodsOf(range, end)
  return (
    <Loaded answer={useQuery(STATS, periods.variables, { everyMs: 15_000 })}>
      {({ statsCoverage: read, all: [all], periods: counts, routes, assets }) => {
        const busiest = routes.toSorted((a, b) => b.count - a.count)
        const totals = {
          Transfers: all?.count.toLocaleString('en'),
          'Value sent': all && <DollarSum usd={all.sentUsd} unpriced={all.unpriced} />,
          'Failure rate': percent(all?.failureRate),
          'Median delivery': time(all?.medianSeconds),
          '95th percentile': time(all?.p95Seconds),
        }
        const countsAt = (start: string) =>
          counts.find(({ period }) => period === start) ?? { count: 0, delivered: 0, failed: 0 }
        return (
          <>
            <p class="muted">
              The {range.label} up to the latest transfer, at {inUtc(end)}.
            </p>
            {all && !all.isFullyRead && (
              <p class="notice">
                Not all of this period has been read, so its sums are short.
                {read.from && Date.parse(read.from) > 0 && ` All chains reach back to ${inUtc(read.from)}.`}
                {read.to && ` All have come as far as ${inUtc(read.to)}.`}
              </p>
            )}
            <dl class="totals">
              {Object.entries(totals).map(([name, value]) => (
                <div class="card" key={name}>
                  <dt>{name}</dt>
                  <dd>{value}</dd>
                </div>
              ))}
            </dl>
            <div class="columns">
              <Card title="Transfers">
                <CountChart periods={periods.labels} counts={periods.starts.map(countsAt)} height={316} />
              </Card>
              <Card title="Volume sent">
                <Volume periods={periods} assets={assets} />
              </Card>
            </div>
            <Card title="Flows between chains">
              <FlowChart routes={busiest.slice(0, 40)} />
            </Card>
            <Card title="Routes">
              <Table
                items={busiest}
                columns={{
                  Route: ({ origin, destination }) => <RouteLink origin={origin} destination={destination} />,
                  Transfers: ({ count }) => count.toLocaleString('en'),
                  'Value sent': ({ sentUsd, unpriced }) => <DollarSum usd={sentUsd} unpriced={unpriced} />,
                  'Failure rate': ({ failureRate }) => percent(failureRate),
                  'Median delivery': ({ medianSeconds }) => time(medianSeconds),
                  '95th percentile': ({ p95Seconds }) => time(p95Seconds),
                }}
              />
            </Card>
          </>
        )
      }}
    </Loaded>
  )
}

function RouteLink({ origin, destination }: Record<'origin' | 'destination', string | null>) {
  const route = <Route from={origin} to={destination} />
  if (!origin || !destination) return route
  return (
    <Link class="main" href={`/routes?${new URLSearchParams({ origin, destination }).toString()}`}>
      {route}
    </Link>
  )
}

function Volume({
  periods: { starts, labels, variables },
  assets,
}: {
  periods: Periods
  assets: ResultOf<typeof STATS>['assets']
}) {
  const { get, set } = useParameters()
  const provenanceOf = useProvenance()
  const labelled = assets.toSorted((a, b) => b.count - a.count).flatMap(({ volumes }) => volumes)
  const asset = labelled.find(({ id }) => id === get('asset')) ?? labelled[0]
  const answer = useQuery(
    VOLUMES,
    { ...variables, filter: { ...variables.filter, asset: asset?.id } },
    { everyMs: 15_000 },
  )
  if (!asset) return <Empty>No asset was moved.</Empty>
  return (
    <>
      <Choice
        label="Asset"
        value={asset.id}
        options={labelled.map(({ id, symbol }) => [id, `${symbol ?? 'Unnamed'}, ${provenanceOf(id)}`])}
        onChoose={set('asset')}
      />
      <Loaded answer={answer}>
        {({ transferStats }) => (
          <VolumeChart
            periods={labels}
            asset={asset}
            amounts={starts.map(
              (start) => transferStats.find(({ period }) => period === start)?.volumes[0]?.sent ?? '0',
            )}
          />
        )}
      </Loaded>
    </>
  )
}
