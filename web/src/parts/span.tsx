import type { ComponentChildren } from 'preact'
import { inUtc } from '../format'
import { useNetwork } from '../network'
import { useParameters } from '../parameters'
import { RANGES, type Span, spanOf } from '../span'
import { Choice, Loaded } from './frame'

export function RangeChoice() {
  const { get, set } = useParameters()
  const options = RANGES.map(({ name, label }): [string, string] => [name, label])
  return (
    <Choice label="Range" value={spanOf(get('range'), 0).name} options={options} onChoose={(range) => set({ range })} />
  )
}

/** The span ends at the newest indexed block, and not now, so that a backfill or a recording has something to show. */
export function WithSpan({ children }: { children: (span: Span) => ComponentChildren }) {
  const { indexes } = useNetwork()
  const range = useParameters().get('range')
  const times = indexes?.flatMap(({ time }) => (time ? Date.parse(time) : []))
  const data = times && spanOf(range, times.length > 0 ? Math.max(...times) : Date.now())
  return (
    <Loaded answer={{ data, retry: () => location.reload() }}>
      {(span) => (
        <>
          <p class="muted">
            The figures cover {span.length}, from {inUtc(span.from)} to the newest indexed block, at {inUtc(span.end)}.
          </p>
          {children(span)}
        </>
      )}
    </Loaded>
  )
}
