import { isRecord } from '../../support/values'
import { kindOf } from '../../xcm/value'

/** Rewrites a decoded value as polkadot.js takes it, where a variant is an object with its name as the only key. */
export function asPolkadotJs(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(asPolkadotJs)
  if (!isRecord(value)) return value ?? null
  const { __kind, ...fields } = value
  const entries = Object.entries(fields).map(([name, item]): [string, unknown] => [name, asPolkadotJs(item)])
  const kind = kindOf(value)
  if (!kind) return Object.fromEntries(entries)
  if ('value' in fields) return { [kind]: asPolkadotJs(fields.value) }
  return { [kind]: entries.length > 0 ? Object.fromEntries(entries) : null }
}
