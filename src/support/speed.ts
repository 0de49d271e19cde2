/** Measures how fast a count rises, over a recent span of time. */
export class RateMeter {
  private readonly readings: { count: number; at: number }[] = []

  constructor(private readonly spanMs: number) {}

  /** Records the count at a time in milliseconds, and returns its rise per second. The first call returns null. */
  measure(count: number, at: number): number | null {
    const { readings } = this
    while (readings.length > 1 && at - (readings[0]?.at ?? at) > this.spanMs) readings.shift()
    const [oldest] = readings
    readings.push({ count, at })
    return oldest && at > oldest.at ? ((count - oldest.count) * 1000) / (at - oldest.at) : null
  }
}
