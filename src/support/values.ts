// Readers for JSON of unknown shape. What is missing, or of another type, reads as nothing.

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/** The first of these fields that is set. A number names a position in a list. */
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

/** For a value that is one item in some forms, and a list of them in others. */
export function oneOrMany(value: unknown): unknown[] {
  if (value == null) return []
  return Array.isArray(value) ? value : [value]
}

export const DIGITS = /^\d+$/

/** A whole number of any size, in decimal digits. */
export function digitsOf(value: unknown): string | undefined {
  if (typeof value === 'number') return Number.isSafeInteger(value) && value >= 0 ? String(value) : undefined
  return typeof value === 'string' && DIGITS.test(value) ? value : undefined
}

export function integerOf(value: unknown): number | undefined {
  const digits = digitsOf(value)
  return digits === undefined ? undefined : Number(digits)
}
