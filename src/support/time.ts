export const HOUR_MS = 3_600_000
export const DAY_MS = 24 * HOUR_MS

/** Tests shorten the pauses between tries by this factor, so that they don't have to wait them out. */
export const retryScale = () => Number(process.env.WAYBILL_RETRY_SCALE ?? 1)

/** The pause before another try. It doubles with each failure after the first, which is failure number 1. */
export function backoffMs(failures: number, firstMs: number, longestMs: number): number {
  return Math.min(firstMs * 2 ** (failures - 1), longestMs) * retryScale()
}
