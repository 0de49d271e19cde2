// Readers for SCALE values in Subsquid's JSON form: enums carry `__kind`, big numbers are strings, bytes are hex.
import { field } from '../support/values'

export type Hex = string

export function kindOf(value: unknown): string | undefined {
  const kind = field(value, '__kind')
  return typeof kind === 'string' ? kind : undefined
}

/** Returns what an enum variant holds. That is its unnamed value, or the variant itself if its fields have names. */
export function payloadOf(value: unknown): unknown {
  return field(value, 'value') ?? value
}

const VERSION_VARIANT = /^V(\d+)$/

/** Splits `V4(x)` into 4 and x. A bare value has no version. */
export function unversion(value: unknown): { version: number | undefined; value: unknown } {
  const digits = VERSION_VARIANT.exec(kindOf(value) ?? '')?.[1]
  return digits ? { version: Number(digits), value: payloadOf(value) } : { version: undefined, value }
}

const HEX = /^0x[0-9a-f]*$/i

export function hexOf(value: unknown): Hex | undefined {
  return typeof value === 'string' && HEX.test(value) ? value.toLowerCase() : undefined
}
