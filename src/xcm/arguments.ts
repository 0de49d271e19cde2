// Converts the arguments of instructions that Waybill only displays to a form that doesn't depend on the XCM version.
import { field, isRecord, listOf } from '../support/values'
import { type AssetId, readFunds } from './assets'
import type { ChainId } from './chain'
import { idOf, readLocation, readUniversalLocation } from './location'
import { canonicalAssetOf } from './aliases'
import { kindOf, payloadOf } from './value'

/** The assets that an instruction takes from holding. A missing amount means all of that asset. */
export type Selection = 'all' | { asset: AssetId; amount?: string }[]

export function readSelection(filter: unknown, chain: ChainId): Selection {
  const held = payloadOf(filter)
  // Version 0 has no filter: its wildcards are items of the list.
  const items = Array.isArray(held) ? listOf(held) : [held]
  const selected = items.flatMap((item) => {
    const id = field(item, 'id')
    const universal = readUniversalLocation(kindOf(id) === 'Concrete' ? payloadOf(id) : id, chain)
    if (!universal) return []
    return kindOf(item)?.startsWith('All') ? [{ asset: canonicalAssetOf(idOf(universal)) }] : readFunds(item, chain)
  })
  return selected.length === 0 && items.length > 0 ? 'all' : selected
}

/** Locations become ids, assets become funds, and a variant becomes its name, or an object under its name. */
export function readArguments(value: unknown, chain: ChainId): unknown {
  if (Array.isArray(value)) return value.map((item) => readArguments(item, chain))
  if (!isRecord(value)) return value
  const location = 'parents' in value ? readLocation(value) : undefined
  const universal = location && readUniversalLocation(value, chain)
  if (location) return universal ? idOf(universal) : location
  const [funds] = 'fun' in value ? readFunds(value, chain) : []
  if (funds) return funds

  const kind = kindOf(value)
  if (kind) {
    const held = argumentsOf(value, chain)
    return held === undefined ? kind : { [kind]: held }
  }
  const fields = Object.entries(value).filter(([, item]) => item != null)
  return Object.fromEntries(fields.map(([name, item]) => [name, readArguments(item, chain)]))
}

/** Returns the arguments of a variant, or undefined if it has none. */
export function argumentsOf(variant: unknown, chain: ChainId): unknown {
  const { __kind, ...fields } = isRecord(variant) ? variant : {}
  if (Object.values(fields).every((item) => item == null)) return undefined
  return readArguments('value' in fields ? fields.value : fields, chain)
}
