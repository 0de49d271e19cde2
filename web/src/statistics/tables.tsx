// The tables of the statistics. Each row leads to its transfers.
import { Link } from 'wouter-preact'
import { groupBy } from '../../../src/support/collections'
import type { AssetLabel } from '../api/fragments'
import { duration, inCount, sumOfDollars } from '../format'
import { hrefOf, listOf, type Parameters } from '../parameters'
import { Empty, Table } from '../parts/frame'
import { OutcomeCounts } from '../parts/outcome-counts'
import { Amount, AssetLink, ChainLink, DollarSum, Route } from '../parts/values'
import type { Stats } from './queries'

/** `most` is the size that fills the bar. */
function Bar({ size, most, isNet }: { size: number; most: number; isNet?: boolean }) {
  const tone = size < 0 ? 'loss' : 'gain'
  const width = `${(Math.abs(size) / most) * 100}%`
  return size ? <span class={isNet ? `bar ${tone}` : 'bar'} style={{ width }} aria-hidden="true" /> : null
}

/** The assets with the most dollars come first, and then those with the most transfers. */
export function assetsOf({ assets }: Stats) {
  const rows = assets.flatMap(({ count, volumes }) => volumes.map((volume) => ({ ...volume, count })))
  return rows.toSorted((a, b) => Number(b.sentUsd) - Number(a.sentUsd) || b.count - a.count)
}

export function AssetTable({ stats, filter }: { stats: Stats; filter: Parameters }) {
  const rows = assetsOf(stats)
  const most = Number(rows[0]?.sentUsd)
  if (rows.length === 0) return <Empty>No asset was moved.</Empty>
  return (
    <Table
      items={rows}
      columns={{
        Asset: (asset) => <AssetLink asset={asset} />,
        Sent: (asset) => <Amount amount={asset.sent} asset={asset} />,
        ...(most > 0 && {
          Value: ({ id, sentUsd, unpriced }: (typeof rows)[number]) => (
            <Link class="measured" href={listOf({ ...filter, asset: id })}>
              {sentUsd === null ? 'No price' : <DollarSum usd={sentUsd} unpriced={unpriced} />}
              <Bar size={Number(sentUsd)} most={most} />
            </Link>
          ),
        }),
        Transfers: ({ id, count }) => <Link href={listOf({ ...filter, asset: id })}>{inCount(count)}</Link>,
      }}
    />
  )
}

/** A chain's row lists at most this many assets, unless it is the only row. */
const MOST_ASSETS = 3

/** With an `asset`, the bars measure that asset's amounts. Otherwise they measure the dollars of all assets. */
export function GainTable({ stats, filter, asset }: { stats: Stats; filter: Parameters; asset?: AssetLabel }) {
  const flows = stats.netFlows.filter(({ id, net }) => net !== '0' && (!asset || id === asset.id))
  const rows = [...groupBy(flows, ({ chain }) => chain)].map(([id, own]) => {
    const usd = sumOfDollars(own.map(({ netUsd }) => netUsd))
    return {
      id,
      usd,
      size: Number(asset ? own[0]?.net : usd),
      unpriced: own.reduce((sum, { unpriced }) => sum + unpriced, 0),
      flows: own.toSorted((a, b) => Math.abs(Number(b.netUsd)) - Math.abs(Number(a.netUsd))),
    }
  })
  const most = Math.max(...rows.map(({ size }) => Math.abs(size)))
  const listed = rows.length > 1 ? MOST_ASSETS : Infinity
  if (rows.length === 0) return <Empty>No funds moved between chains.</Empty>
  return (
    <Table
      items={rows.toSorted((a, b) => b.size - a.size)}
      columns={{
        Chain: ({ id }) => <ChainLink id={id} />,
        Net: ({ id, usd, unpriced, size }) => (
          <Link class="measured" href={listOf({ ...filter, chain: id })}>
            {size < 0 ? 'Net outflow' : 'Net inflow'}{' '}
            {usd !== null && <DollarSum usd={usd.replace('-', '')} unpriced={unpriced} />}
            <Bar size={size} most={most} isNet />
          </Link>
        ),
        Amounts: ({ flows: own }) => (
          <>
            {own.slice(0, listed).map((flow) => (
              <div key={flow.id}>
                <Amount amount={flow.net} asset={flow} isSigned />
              </div>
            ))}
            {own.length > listed && <small>and {own.length - listed} more</small>}
          </>
        ),
      }}
    />
  )
}

type RouteRow = Stats['routes'][number] & { text: string }

export function RouteTable({ routes, filter, range }: { routes: RouteRow[]; filter: Parameters; range: string }) {
  const filterOf = ({ origin, destination }: RouteRow) => ({ ...filter, origin, destination })
  return (
    <Table
      items={routes}
      columns={{
        Route: (route) => (
          <Link class="main" href={listOf(filterOf(route))}>
            <Route from={route.origin} to={route.destination} />
          </Link>
        ),
        Sent: ({ text }) => text,
        Transfers: ({ count }) => inCount(count),
        Outcomes: (route) => <OutcomeCounts counts={route.outcomes} filter={filterOf(route)} />,
        'Median time': ({ medianSeconds }) => (medianSeconds === null ? '–' : duration(medianSeconds)),
        Health: ({ origin, destination }) =>
          destination ? (
            <Link href={hrefOf('/routes', { origin, destination, range, asset: filter.asset })}>Check</Link>
          ) : (
            '–'
          ),
      }}
    />
  )
}
