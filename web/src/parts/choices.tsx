// The filters that several pages have. Each keeps its value in the URL.
import { useEffect, useRef } from 'preact/hooks'
import { graphql } from 'waybill-client'
import { useQuery } from '../api/use-query'
import { useNetwork } from '../network'
import { useParameters } from '../parameters'
import { Choice } from './frame'
import { useProvenance } from './values'

// A registry lists far more assets than ever cross a chain.
const MOVED = graphql(`
  query Moved {
    transferStats {
      volumes {
        asset
        symbol
      }
    }
  }
`)

export const ANY: [string, string] = ['', 'Any']

/** With a `fallback`, some chain is always chosen. */
export function ChainChoice({ label, name, fallback }: { label: string; name: string; fallback?: string }) {
  const { get, set } = useParameters()
  const { chains, nameOf } = useNetwork()
  const options = chains.map(({ id }): [string, string] => [id, nameOf(id)])
  const value = get(name) || (fallback ?? '')
  return (
    <Choice
      label={label}
      value={value}
      options={fallback ? options : [ANY, ...options]}
      onChoose={(id) => set({ [name]: id })}
    />
  )
}

export function AssetChoice() {
  const { get, set } = useParameters()
  const provenanceOf = useProvenance()
  const assets = useQuery(MOVED, {}, { everyMs: 60_000 }).data?.transferStats[0]?.volumes ?? []
  const options = assets.map(({ asset, symbol }): [string, string] => [
    asset,
    `${symbol ?? 'Unnamed'}, ${provenanceOf(asset)}`,
  ])
  return <Choice label="Asset" value={get('asset')} options={[ANY, ...options]} onChoose={(asset) => set({ asset })} />
}

/** No chain is older than this. A date field reports the years 2, 20 and 202 while someone types 2026. */
const EARLIEST_DAY = '1970-01-01'

/** `day` is empty, or has the form 2026-01-31. The field keeps what is being typed until that is a whole date. */
export function DayChoice({ label, day, onChoose }: { label: string; day: string; onChoose: (day: string) => void }) {
  const field = useRef<HTMLInputElement>(null)
  useEffect(() => {
    if (field.current && field.current.value !== day) field.current.value = day
  }, [day])
  return (
    <label class="choice">
      <span>{label}</span>
      <input
        type="date"
        ref={field}
        min={EARLIEST_DAY}
        max="9999-12-31"
        onChange={({ currentTarget: { validity, value } }) => validity.valid && onChoose(value)}
      />
    </label>
  )
}
