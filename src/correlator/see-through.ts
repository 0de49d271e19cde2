// Lets a command that has queued work for the correlator wait until that work is done.
import { setTimeout as sleep } from 'node:timers/promises'
import { type Queryable, tryLock } from '../db/connection'
import { selectColumn } from '../db/rows'
import { log } from '../support/log'

const TELL_MS = 10_000

/**
 * A running correlator does the work between new blocks. If there is none, or it dies, this process calls `step`
 * instead. `step` resolves to whether it found any work.
 */
export async function seeThrough(client: Queryable, countSql: string, what: string, step: () => Promise<boolean>) {
  let isAlone = false
  for (let toldAt = 0; ;) {
    const left = Number(await selectColumn(client, countSql, []))
    if (left === 0) return
    if (Date.now() - toldAt > TELL_MS) {
      log.info(`${what}: ${left}.`)
      toldAt = Date.now()
    }
    isAlone ||= await tryLock(client, 'correlate')
    if (!isAlone) await sleep(300)
    // Counting the rows takes longer the more are left, so they are not counted after every step.
    for (let hasMore = isAlone; hasMore;) hasMore = (await step()) && Date.now() - toldAt <= TELL_MS
  }
}
