// The statistics that the dashboard, an asset's page and a chain's page share.
import type { ComponentChildren } from 'preact'
import { Link } from 'wouter-preact'
import type { AssetLabel } from '../api/fragments'
import { useQuery } from '../api/use-query'
import { duration, inAmounts, inCount, inDollars, inUtc, inWords } from '../format'
import { listOf, type Parameters, useParameters } from '../parameters'
import { Card, Choice, Disclosure, Empty, Loaded, Table } from '../parts/frame'
import { OutcomeCounts } from '../parts/outcome-counts'
import { Amount, DollarSum, useProvenance } from '../parts/values'
import { readingOf, type Span } from '../span'
import { FlowChart, OutcomeChart, type Quantity, type ReadPeriod, ValueChart } from './charts'
import { AMOUNTS, STATS, type Stats } from './queries'
import { assetsOf, AssetTable, GainTable, RouteTable } from './tables'

const REFRESH = { everyMs: 15_000 }

/** A chart with more bands than this can't be read. The table has every route. */
const MOST_BANDS = 40

/** The transfers that a page is about. */
export interface Scope {
  asset?: string
  chain?: string
}

interface View {
  stats: Stats
  span: Span
  scope: Scope
  periods: (ReadPeriod & Pick<Stats['periods'][number], 'count' | 'outcomes' | 'sentUsd'>)[]
}

export function Figures({ span, scope }: { span: Span; scope: Scope }) {
  const answer = useQuery(STATS, { interval: span.interval, filter: { ...scope, from: span.from } }, REFRESH)
  return (
    <Loaded answer={answer}>
      {(stats) => {
        const periods = span.periods.map((period) => {
          const own = stats.periods.find((each) => each.period === period.from)
          const reading = readingOf(period, span, stats.statsCoverage, own !== undefined)
          return { count: 0, outcomes: [], sentUsd: '0', ...own, ...period, reading }
        })
        return <Sections stats={stats} span={span} scope={scope} periods={periods} />
      }}
    </Loaded>
  )
}

function Totals({ stats, scope, span }: View) {
  const [all] = stats.all
  const [volume] = assetsOf(stats)
  const time = (seconds: number | null | undefined) => (seconds == null ? '–' : duration(seconds))
  const totals = {
    Transfers: <Link href={listOf({ ...scope, from: span.from })}>{inCount(all?.count ?? 0)}</Link>,
    ...(scope.asset && volume && { Sent: <Amount amount={volume.sent} asset={volume} /> }),
    'Value sent':
      all?.sentUsd === null ? 'No prices' : <DollarSum usd={all?.sentUsd ?? '0'} unpriced={all?.unpriced ?? 0} />,
    'Median delivery': time(all?.medianSeconds),
    '95th percentile': time(all?.p95Seconds),
  }
  return (
    <dl class="totals">
      {Object.entries(totals).map(([name, value]) => (
        <div class="card" key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  )
}

function PeriodTable<Row extends ReadPeriod>(props: {
  periods: Row[]
  filter: Parameters
  name: string
  cell: (row: Row) => ComponentChildren
}) {
  const { periods, filter, name, cell } = props
  return (
    <Disclosure summary="Show as a table">
      {() => (
        <Table
          items={periods.toReversed()}
          columns={{
            'Period (UTC)': ({ label, from, to }) => <Link href={listOf({ ...filter, from, to })}>{label}</Link>,
            [name]: (row) => (
              <>
                {row.reading !== 'not read' && cell(row)}
                {row.reading !== 'read' && <small>{inWords(row.reading)}</small>}
              </>
            ),
          }}
        />
      )}
    </Disclosure>
  )
}

function Sections(view: View) {
  const { stats, span, scope, periods } = view
  const { get, set } = useParameters()
  const provenanceOf = useProvenance()
  const filter = { ...scope, from: span.from }
  const read = stats.statsCoverage
  const assets = assetsOf(stats)
  const hasDollars = assets.some(({ sentUsd }) => Number(sentUsd) > 0)
  // Only dollars can add assets up. With no prices, the charts show the amounts of one asset at a time.
  const asset = assets.find(({ id }) => id === (scope.asset ?? get('asset'))) ?? (hasDollars ? undefined : assets[0])
  const measures = assets.map(({ id, symbol }): [string, string] => [id, `${symbol ?? 'Unnamed'}, ${provenanceOf(id)}`])
  return (
    <>
      {periods.some(({ reading }) => reading !== 'read') && (
        <p class="notice">
          Not every chain has read all of this span, so its sums are incomplete. The charts hatch those periods.
          {read.from && read.from > span.from && ` All chains reach back to ${inUtc(read.from)}.`}
          {read.to && ` All chains are read up to ${inUtc(read.to)}.`}
        </p>
      )}
      <Totals {...view} />
      <Card title="Transfers by outcome">
        <OutcomeCounts counts={stats.all[0]?.outcomes ?? []} filter={filter} />
        <OutcomeChart periods={periods} filter={{ ...scope }} />
        <PeriodTable
          periods={periods}
          filter={{ ...scope }}
          name="Transfers"
          cell={({ count, outcomes, from, to }) =>
            count ? <OutcomeCounts counts={outcomes} filter={{ ...scope, from, to }} /> : 'None'
          }
        />
      </Card>
      {!scope.asset && (
        <Card title="Assets">
          <AssetTable stats={stats} filter={filter} />
        </Card>
      )}
      {!scope.asset && assets.length > 0 && (
        <div class="filters measure">
          <Choice
            label="Measure the charts below in"
            value={asset?.id ?? ''}
            options={hasDollars ? [['', 'Dollars, of all assets'], ...measures] : measures}
            onChoose={(id) => set({ asset: id })}
          />
        </div>
      )}
      {asset ? <InUnits view={view} asset={asset} /> : <InDollars view={view} />}
    </>
  )
}

type Route = Stats['routes'][number]

interface Measure {
  asset?: AssetLabel
  ofPeriod(period: View['periods'][number]): Quantity
  ofRoute(route: Route): Quantity
}

function InDollars({ view }: { view: View }) {
  const quantityOf = ({ sentUsd, unpriced = 0 }: { sentUsd: string | null; unpriced?: number }) => ({
    size: Number(sentUsd),
    text:
      sentUsd === null ? 'No price' : `${inDollars(sentUsd)}${unpriced > 0 ? `, and ${unpriced} with no price` : ''}`,
  })
  return <Values view={view} measure={{ ofPeriod: quantityOf, ofRoute: quantityOf }} />
}

function InUnits({ view, asset }: { view: View; asset: AssetLabel }) {
  const { span, scope } = view
  function quantityOf(group?: { volumes: { sent: string }[] }): Quantity {
    const amount = group?.volumes[0]?.sent ?? '0'
    return { size: Number(amount) / 10 ** (asset.decimals ?? 0), text: inAmounts([{ amount, asset }]) }
  }
  const variables = { interval: span.interval, filter: { ...scope, asset: asset.id, from: span.from } }
  return (
    <Loaded answer={useQuery(AMOUNTS, variables, REFRESH)}>
      {({ periods, routes }) => {
        const measure: Measure = {
          asset,
          ofPeriod: ({ from }) => quantityOf(periods.find(({ period }) => period === from)),
          ofRoute: ({ origin, destination }) =>
            quantityOf(routes.find((route) => route.origin === origin && route.destination === destination)),
        }
        return <Values view={view} measure={measure} />
      }}
    </Loaded>
  )
}

function Values({ view: { stats, span, scope, periods }, measure }: { view: View; measure: Measure }) {
  const { asset } = measure
  const measured = { ...scope, asset: asset?.id }
  const sent = periods.map((period) => ({ ...period, ...measure.ofPeriod(period) }))
  const routes = stats.routes
    .map((route) => ({ ...route, ...measure.ofRoute(route) }))
    .toSorted((a, b) => b.size - a.size || b.count - a.count)
  const bands = routes.filter(({ size }) => size > 0).slice(0, MOST_BANDS)
  return (
    <>
      <Card title={asset ? 'Amount sent' : 'Value sent'}>
        <ValueChart periods={sent} filter={measured} isDollars={!asset} />
        <PeriodTable periods={sent} filter={measured} name="Sent" cell={({ text }) => text} />
      </Card>
      <Card title="Gains and losses">
        <p class="muted">Each figure is what messages carried into the chain, minus what they carried out.</p>
        <GainTable stats={stats} filter={{ ...measured, from: span.from }} asset={asset} />
      </Card>
      <Card title="Flows between chains">
        {bands.length === 0 ? (
          <Empty>No funds moved between chains.</Empty>
        ) : (
          <>
            <p class="muted">
              The width of a band is{' '}
              {asset ? (
                <>
                  the <bdi>{asset.symbol ?? 'amount'}</bdi>
                </>
              ) : (
                'the dollar value'
              )}{' '}
              sent on its route.
            </p>
            <FlowChart routes={bands} filter={{ ...measured, from: span.from }} />
          </>
        )}
        {routes.length > 0 && <RouteTable routes={routes} filter={{ ...scope, from: span.from }} range={span.name} />}
      </Card>
    </>
  )
}
