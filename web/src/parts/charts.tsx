import type { AssetLabel } from '../api/fragments'
import { inUnits } from '../format'
import { useNetwork } from '../network'
import { Chart, type Palette } from './chart'

function axesOf(color: Palette, periods: string[], yLabel?: (value: number) => string) {
  const text = { color: color('muted') }
  return {
    grid: { left: 8, right: 8, top: 36, bottom: 28 },
    xAxis: { type: 'category', data: periods, axisLabel: text, axisLine: { lineStyle: { color: color('line') } } },
    yAxis: {
      type: 'value',
      minInterval: 1,
      axisLabel: { ...text, formatter: yLabel },
      splitLine: { lineStyle: { color: color('line') } },
    },
  }
}

export function CountChart({
  periods,
  counts,
  height,
}: {
  height: number
  periods: string[]
  counts: Record<'delivered' | 'failed' | 'count', number>[]
}) {
  const bars = (name: string, color: string, data: number[], decal?: object) => ({
    type: 'bar',
    stack: 'all',
    barMaxWidth: 36,
    name,
    data,
    itemStyle: { color, decal },
  })
  const stripes = { dashArrayX: [1, 0], dashArrayY: [2, 4], rotation: Math.PI / 4, color: 'rgba(255,255,255,.55)' }
  const dots = { symbol: 'circle', dashArrayX: [4, 4], dashArrayY: [4, 2], color: 'rgba(255,255,255,.55)' }
  return (
    <Chart
      height={height}
      label={`Transfers in each period, ${counts.reduce((total, { count }) => total + count, 0)} in all`}
      optionsOf={(color) => ({
        ...axesOf(color, periods),
        tooltip: { trigger: 'axis' },
        legend: { top: 0, textStyle: { color: color('text') } },
        series: [
          bars(
            'Delivered',
            color('accent'),
            counts.map(({ delivered }) => delivered),
          ),
          bars(
            'Failed',
            color('bad'),
            counts.map(({ failed }) => failed),
            stripes,
          ),
          bars(
            'Other',
            color('muted'),
            counts.map(({ count, delivered, failed }) => count - delivered - failed),
            dots,
          ),
        ],
      })}
    />
  )
}

/** A bar's height is a whole number of steps, worked out in integers; every amount that is written is exact. */
export function VolumeChart({ periods, amounts, asset }: { periods: string[]; amounts: string[]; asset: AssetLabel }) {
  const step = 10n ** BigInt(Math.max(...amounts.map(({ length }) => length - 4), 0))
  const written = (amount: string, most?: number) => inUnits(amount, asset.decimals ?? 0, most)
  const tell = ([point]: { dataIndex: number; name: string }[]) =>
    `${point?.name}\n${written(amounts[point?.dataIndex ?? 0] ?? '0')} ${asset.symbol ?? ''}`
  return (
    <Chart
      label={`Volume of ${asset.symbol ?? asset.id} in each period`}
      optionsOf={(color) => ({
        ...axesOf(color, periods, (steps) => written(String(BigInt(Math.round(steps)) * step), 2)),
        tooltip: { trigger: 'axis', formatter: tell },
        series: [
          {
            type: 'bar',
            barMaxWidth: 36,
            itemStyle: { color: color('accent') },
            data: amounts.map((amount) => Number(BigInt(amount) / step)),
          },
        ],
      })}
    />
  )
}

const HUES = ['#6366f1', '#0ea5e9', '#10b981', '#f59e0b', '#ec4899', '#8b5cf6', '#14b8a6', '#f97316']

/** Origins on the left and destinations on the right, since traffic between chains runs in circles. */
export function FlowChart({
  routes,
}: {
  routes: { origin: string | null; destination: string | null; count: number }[]
}) {
  const { nameOf } = useNetwork()
  const links = routes.map(({ origin, destination, count }) => ({
    source: `<${origin ?? ''}`,
    target: `>${destination ?? ''}`,
    value: count,
  }))
  const names = [...new Set(links.flatMap(({ source, target }) => [source, target]))]
  const chains = [...new Set(names.map((name) => name.slice(1)))]
  const called = (name = '') => nameOf(name.slice(1))
  const nodes = names.map((name) => ({
    name,
    label: { position: name.startsWith('<') ? 'right' : 'left' },
    itemStyle: { color: HUES[chains.indexOf(name.slice(1)) % HUES.length] },
  }))
  const tell = ({ data, value }: { data: Record<string, string>; value: number }) =>
    `${data.name ? called(data.name) : `${called(data.source)} → ${called(data.target)}`}: ${value}`
  return (
    <Chart
      label="Transfers from each chain, on the left, to each chain, on the right. The table of routes has the figures."
      height={Math.max(280, chains.length * 46)}
      optionsOf={(color) => ({
        tooltip: { formatter: tell },
        series: {
          type: 'sankey',
          left: 0,
          right: 0,
          top: 8,
          bottom: 8,
          nodeGap: 14,
          nodeWidth: 12,
          draggable: false,
          links,
          data: nodes,
          label: { color: color('text'), formatter: ({ name }: { name: string }) => called(name) },
          lineStyle: { color: 'source', opacity: 0.28 },
          emphasis: { focus: 'adjacency' },
        },
      })}
    />
  )
}
