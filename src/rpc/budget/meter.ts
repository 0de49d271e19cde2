const LONGEST_SPAN_MS = 10_000

/** Counts the calls that a node has served. */
export class Meter {
  total = 0
  private readonly recent: { at: number; calls: number }[] = []

  record(calls: number, now: number): void {
    this.total += calls
    this.recent.push({ at: now, calls })
    while ((this.recent[0]?.at ?? now) < now - LONGEST_SPAN_MS) this.recent.shift()
  }

  perSecond(spanMs: number, now: number): number {
    const span = Math.min(spanMs, LONGEST_SPAN_MS)
    const calls = this.recent.reduce((sum, entry) => (entry.at > now - span ? sum + entry.calls : sum), 0)
    return (calls * 1000) / span
  }
}
