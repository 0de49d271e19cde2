// Readers for SCALE values in Subsquid's JSON form: enums carry `__kind`, big numbers are strings, bytes are hex.

export type Hex = string

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/** The first of these fields that is set. A number names a position, for runtimes whose arguments have no names. */
export function field(value: unknown, ...names: (string | number)[]): unknown {
  for (const name of names) {
    const found = typeof name === 'number' ? listOf(value)[name] : isRecord(value) ? value[name] : undefined
    if (found != null) return found
  }
  return undefined
}

export function kindOf(value: unknown): string | undefined {
  const kind = field(value, '__kind')
  return typeof kind === 'string' ? kind : undefined
}

/** What an enum variant holds: its unnamed value, or the variant itself where its fields have names. */
export function payloadOf(value: unknown): unknown {
  return field(value, 'value') ?? value
}

/** Splits `V4(x)` into 4 and x. A bare value has no version. */
export function unversion(value: unknown): { version: number | undefined; value: unknown } {
  const digits = /^V(\d+)$/.exec(kindOf(value) ?? '')?.[1]
  return digits ? { version: Number(digits), value: payloadOf(value) } : { version: undefined, value }
}

export function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : []
}

export function hexOf(value: unknown): Hex | undefined {
  return typeof value === 'string' && /^0x[0-9a-f]*$/i.test(value) ? value.toLowerCase() : undefined
}

/** A whole number of any size, in decimal digits. */
export function digitsOf(value: unknown): string | undefined {
  if (typeof value === 'number') return Number.isSafeInteger(value) && value >= 0 ? String(value) : undefined
  return typeof value === 'string' && /^\d+$/.test(value) ? value : undefined
}

export function integerOf(value: unknown): number | undefined {
  const digits = digitsOf(value)
  return digits === undefined ? undefined : Number(digits)
}
