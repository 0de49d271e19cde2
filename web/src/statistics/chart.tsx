import { BarChart, SankeyChart } from 'echarts/charts'
import { AriaComponent, GridComponent, LegendComponent, TooltipComponent } from 'echarts/components'
import { type EChartsCoreOption, type EChartsType, init, use } from 'echarts/core'
import { CanvasRenderer } from 'echarts/renderers'
import { useEffect, useRef, useState } from 'preact/hooks'
import { navigate } from 'wouter-preact/use-browser-location'
import { field } from '../../../src/support/values'

use([BarChart, SankeyChart, AriaComponent, GridComponent, LegendComponent, TooltipComponent, CanvasRenderer])

/** A box may have no width for a moment of a resize, and ECharts throws if it draws a Sankey chart then. */
const LEAST_WIDTH = 100

/** Gives the value of one of the page's CSS colours. */
export type Palette = (name: string) => string

/** A click on an item whose data has an `href` follows that link. */
export function Chart({
  label,
  height,
  optionsOf,
}: {
  label: string
  height?: number
  optionsOf: (color: Palette) => EChartsCoreOption
}) {
  const box = useRef<HTMLDivElement>(null)
  const [chart, setChart] = useState<EChartsType>()
  const [scheme, setScheme] = useState(0)

  useEffect(() => {
    const size = () => ({ width: Math.max(box.current?.clientWidth ?? 0, LEAST_WIDTH) })
    const own = init(box.current, null, size())
    const resizer = new ResizeObserver(() => own.resize(size()))
    const dark = matchMedia('(prefers-color-scheme: dark)')
    if (box.current) resizer.observe(box.current)
    dark.onchange = () => setScheme((count) => count + 1)
    own.on('click', ({ data }) => {
      const href = field(data, 'href')
      if (typeof href === 'string') navigate(href)
    })
    setChart(own)
    return () => {
      dark.onchange = null
      resizer.disconnect()
      return own.dispose()
    }
  }, [])

  useEffect(() => {
    const color: Palette = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`)
    const { tooltip, ...options } = optionsOf(color)
    // A tooltip that is drawn on the canvas can't hold markup, and needs no inline style.
    const drawn = {
      renderMode: 'richText',
      confine: true,
      backgroundColor: color('card'),
      borderColor: color('line'),
      textStyle: { color: color('text') },
    }
    chart?.setOption(
      {
        animation: false,
        textStyle: { color: color('muted') },
        ...options,
        tooltip: { ...drawn, ...(tooltip as object) },
      },
      true,
    )
  }, [chart, optionsOf, scheme])

  return <div class="chart" ref={box} role="img" aria-label={label} style={{ height: `${height ?? 260}px` }} />
}
