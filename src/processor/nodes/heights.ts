// Runs of blocks, and the search for where one ends.

/** The first block and the last, both included. */
export interface Span {
  from: number
  to: number
}

export function heightsOf(from: number, to: number): number[] {
  return Array.from({ length: to - from + 1 }, (_, at) => from + at)
}

/** The last height at which `holds`, going up or down from one where it does to one where it doesn't. Neither is asked. */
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
