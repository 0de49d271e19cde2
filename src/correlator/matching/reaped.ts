// A queue keeps only so many pages of parked messages. Once it has reaped a page, those messages can never run.
import type { Executed, Reaping } from '../../observations'
import { groupBy } from '../../support/collections'
import type { Hop } from './hops'

export function pageKeyOf({ chain, from, page }: Executed | Reaping): string {
  return `page ${chain} ${from} ${page}`
}

/** Ends each message that was still parked when its page was reaped, as if it had failed before its first instruction. */
export function endReaped(hops: Hop[], reapings: Reaping[]): void {
  const byPage = groupBy(reapings, pageKeyOf)
  for (const hop of hops) {
    const parked = hop.execution
    if (parked?.outcome !== 'parked') continue
    const reaping = byPage.get(pageKeyOf(parked))?.find(({ id }) => id > parked.id)
    if (!reaping) continue
    hop.parked ??= parked
    hop.execution = { ...parked, ...reaping, kind: 'executed', outcome: 'failed', error: 'PageReaped', events: [] }
  }
}
