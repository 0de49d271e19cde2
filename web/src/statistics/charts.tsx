import { useNetwork } from '../network'
import { countOf, OUTCOME_NAMES, type OutcomeCount, OUTCOMES } from '../outcomes'
import { listOf, type Parameters } from '../parameters'
import type { Period, Reading } from '../span'
import { Chart, type Palette } from './chart'

/** A value as a chart needs it. `size` only sets the length of a bar, and `text` is the value that is written. */
export interface Quantity {
  size: number
  text: string
}

export type ReadPeriod = Period & { reading: Reading }

const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 })

/** The first series fills the background of each period that is not fully read, so that it doesn't look empty. */
function overTime(color: Palette, periods: ReadPeriod[], series: object[], prefix = '') {
  const text = { color: color('muted') }
  const line = { lineStyle: { color: color('line') } }
  const unread = {
    type: 'bar',
    name: 'Not fully read',
    xAxisIndex: 1,
    yAxisIndex: 1,
    barWidth: '100%',
    silent: true,
    z: 0,
    tooltip: { show: false },
    data: periods.map(({ reading }) => (reading === 'read' ? null : 1)),
    itemStyle: { color: color('page'), decal: { ...STRIPES, color: color('line') } },
  }
  const labels = periods.map(({ label }) => label.slice(-5))
  return {
    grid: { left: 8, right: 8, top: 12, bottom: 60 },
    legend: {
      bottom: 0,
      type: 'scroll',
      selectedMode: false,
      textStyle: { color: color('text') },
      pageTextStyle: text,
    },
    xAxis: [
      { type: 'category', data: labels, axisLabel: text, axisLine: line },
      { type: 'category', data: labels, show: false, axisPointer: { show: false } },
    ],
    yAxis: [
      {
        type: 'value',
        axisLabel: { ...text, formatter: (value: number) => prefix + compact.format(value) },
        splitLine: line,
      },
      { type: 'value', max: 1, show: false },
    ],
    series: periods.some(({ reading }) => reading !== 'read') ? [...series, unread] : series,
  }
}

const STRIPES = { dashArrayX: [1, 0], dashArrayY: [2, 4], rotation: Math.PI / 4, color: 'rgba(255,255,255,.55)' }

/** Outcomes that share a colour differ by their pattern. */
const PATTERNS = [
  undefined,
  STRIPES,
  { symbol: 'circle', dashArrayX: [4, 4], dashArrayY: [4, 2], color: STRIPES.color },
  { ...STRIPES, rotation: 0 },
]

const COLORS = { good: 'good', busy: 'accent', warn: 'warn', bad: 'bad', plain: 'muted' }

export function OutcomeChart({
  periods,
  filter,
}: {
  periods: (ReadPeriod & { outcomes: OutcomeCount[] })[]
  filter: Parameters
}) {
  const shown = OUTCOME_NAMES.filter((outcome) => periods.some(({ outcomes }) => countOf(outcomes, outcome) > 0))
  const barsOf = (color: Palette) =>
    shown.map((outcome) => {
      const { label, tone } = OUTCOMES[outcome]
      const decal = PATTERNS[OUTCOME_NAMES.filter((other) => OUTCOMES[other].tone === tone).indexOf(outcome)]
      // With an asset, the counts go by that asset's own outcome, which the list can't filter by.
      const chosen = { ...filter, outcome: filter.asset ? null : outcome }
      const data = periods.map(({ outcomes, from, to }) => ({
        value: countOf(outcomes, outcome),
        href: listOf({ ...chosen, from, to }),
      }))
      return {
        type: 'bar',
        stack: 'all',
        barMaxWidth: 36,
        name: label,
        data,
        itemStyle: { color: color(COLORS[tone]), decal },
      }
    })
  return (
    <Chart
      label="The number of transfers in each period, by outcome. The table below has the figures."
      optionsOf={(color) => ({ ...overTime(color, periods, barsOf(color)), tooltip: { trigger: 'axis' } })}
    />
  )
}

export function ValueChart(props: { periods: (ReadPeriod & Quantity)[]; filter: Parameters; isDollars: boolean }) {
  const { periods, filter, isDollars } = props
  const data = periods.map(({ size, from, to }) => ({ value: size, href: listOf({ ...filter, from, to }) }))
  function tell([point]: { dataIndex: number }[]) {
    const period = periods[point?.dataIndex ?? 0]
    return `${period?.label}\n${period?.reading === 'not read' ? 'Not read' : period?.text}`
  }
  const barsOf = (color: Palette) => [{ type: 'bar', barMaxWidth: 36, itemStyle: { color: color('accent') }, data }]
  return (
    <Chart
      label="What was sent in each period. The table below has the figures."
      optionsOf={(color) => ({
        ...overTime(color, periods, barsOf(color), isDollars ? '$' : ''),
        tooltip: { trigger: 'axis', formatter: tell },
      })}
    />
  )
}

const HUES = ['#6366f1', '#0ea5e9', '#10b981', '#f59e0b', '#ec4899', '#8b5cf6', '#14b8a6', '#f97316']

export type RouteQuantity = Quantity & Record<'origin' | 'destination', string | null>

/** Origins are on the left and destinations on the right, because traffic between chains runs in circles. */
export function FlowChart({ routes, filter }: { routes: RouteQuantity[]; filter: Parameters }) {
  const { nameOf } = useNetwork()
  const links = routes.map(({ origin, destination, size, text }) => ({
    source: `<${origin ?? ''}`,
    target: `>${destination ?? ''}`,
    value: size,
    told: `${nameOf(origin)} → ${nameOf(destination)}: ${text}`,
    href: listOf({ ...filter, origin, destination }),
  }))
  const names = [...new Set(links.flatMap(({ source, target }) => [source, target]))]
  const chains = [...new Set(names.map((name) => name.slice(1)))]
  const nodes = names.map((name) => {
    const chain = name.slice(1)
    const isOrigin = name.startsWith('<')
    return {
      name,
      told: nameOf(chain),
      href: listOf({ ...filter, [isOrigin ? 'origin' : 'destination']: chain }),
      label: { position: isOrigin ? 'right' : 'left' },
      itemStyle: { color: HUES[chains.indexOf(chain) % HUES.length] },
    }
  })
  const tell = ({ data }: { data: { told: string } }) => data.told
  return (
    <Chart
      label="What each chain, on the left, sent to each chain, on the right. The table below has the figures."
      height={Math.max(280, chains.length * 46)}
      optionsOf={(color) => ({
        tooltip: { formatter: tell },
        series: {
          type: 'sankey',
          left: 0,
          right: 0,
          top: 12,
          bottom: 12,
          nodeGap: 16,
          nodeWidth: 12,
          draggable: false,
          links,
          data: nodes,
          label: { color: color('text'), formatter: tell },
          lineStyle: { color: 'source', opacity: 0.28 },
          emphasis: { focus: 'adjacency' },
        },
      })}
    />
  )
}
