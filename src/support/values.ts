// Helpers that read JSON of unknown shape. A value that is missing, or has another type, reads as undefined.

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/** Returns the first of these fields that is set. A number names a position in a list. */
export function field(value: unknown, ...names: (string | number)[]): unknown {
  for (const name of names) {
    const found = fieldNamed(value, name)
    if (found != null) return found
  }
  return undefined
}

function fieldNamed(value: unknown, name: string | number): unknown {
  if (typeof name === 'number') return listOf(value)[name]
  return isRecord(value) ? value[name] : undefined
}

export function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : []
}

/** Returns a list for a value that is a single item in some formats, and a list in others. */
export function oneOrMany(value: unknown): unknown[] {
  if (value == null) return []
  return Array.isArray(value) ? value : [value]
}

export const DIGITS = /^\d+$/

/** Reads a whole number of any size as decimal digits. */
export function digitsOf(value: unknown): string | undefined {
  if (typeof value === 'number') return Number.isSafeInteger(value) && value >= 0 ? String(value) : undefined
  return typeof value === 'string' && DIGITS.test(value) ? value : undefined
}

export function integerOf(value: unknown): number | undefined {
  const digits = digitsOf(value)
  return digits === undefined ? undefined : Number(digits)
}
