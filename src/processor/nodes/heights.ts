// Ranges of blocks, and a binary search for the end of a range.

/** The first block and the last, both included. */
export interface Span {
  from: number
  to: number
}

export function heightsOf(from: number, to: number): number[] {
  return Array.from({ length: to - from + 1 }, (_, at) => from + at)
}

/**
 * Finds the last height at which `holds` is true, going up or down. It must be true at the first given height and false
 * at the second, and neither of those is tested.
 */
export async function furthestWhere(
  inside: number,
  beyond: number,
  holds: (height: number) => Promise<boolean>,
): Promise<number> {
  while (Math.abs(beyond - inside) > 1) {
    const middle = Math.floor((inside + beyond) / 2)
    if (await holds(middle)) inside = middle
    else beyond = middle
  }
  return inside
}
