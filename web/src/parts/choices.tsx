// The filters that several pages have. Each keeps its value in the URL.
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
  return <Choice label={label} value={value} options={fallback ? options : [ANY, ...options]} onChoose={set(name)} />
}

export function AssetChoice() {
  const { get, set } = useParameters()
  const provenanceOf = useProvenance()
  const assets = useQuery(MOVED, {}, { everyMs: 60_000 }).data?.transferStats[0]?.volumes ?? []
  const options = assets.map(({ asset, symbol }): [string, string] => [
    asset,
    `${symbol ?? 'Unnamed'}, ${provenanceOf(asset)}`,
  ])
  return <Choice label="Asset" value={get('asset')} options={[ANY, ...options]} onChoose={set('asset')} />
}
