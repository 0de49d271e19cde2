// Asks the price sources for the hours in which an asset moved and has no price. Indexing never waits for prices.
import { setTimeout as sleep } from 'node:timers/promises'
import type { PriceSettings } from '../config'
import type { Queryable } from '../db/connection'
import { messageOf } from '../support/errors'
import { log } from '../support/log'
import { priceIdsOf } from './ids'
import { serviceOf } from './sources'
import type { PriceService } from './sources/service'
import { adoptIds, hasGaps, putOff, readWanted, storeFetched, storeSources, type Wanted } from './store'

/** The pause between checks for missing prices grows while none is missing. */
const FIRST_IDLE_MS = 1000
const LONGEST_IDLE_MS = 15_000

export async function startFetching(db: Queryable, settings: PriceSettings): Promise<void> {
  const services = settings.sources.map(serviceOf)
  await storeSources(db, services)
  if (services.length === 0) return
  const ids = priceIdsOf(settings)
  await adoptIds(db, ids)
  log.info(`Taking prices from ${services.map(({ name }) => name).join(', then ')}.`)

  async function keepFetching(): Promise<never> {
    for (let idleMs = 0; ;) {
      let hasAnswer = false
      try {
        for (const wanted of await readWanted(db, ids)) hasAnswer = (await fill(db, services, wanted)) || hasAnswer
        await storeSources(db, services)
      } catch (error) {
        log.warn(`Prices can't be stored: ${messageOf(error)}. Trying again.`)
      }
      idleMs = hasAnswer ? 0 : Math.min(idleMs + FIRST_IDLE_MS, LONGEST_IDLE_MS)
      await sleep(idleMs)
    }
  }
  void keepFetching()
}

/** Resolves to whether any source answered. */
async function fill(db: Queryable, services: PriceService[], wanted: Wanted): Promise<boolean> {
  let answers = 0
  for (const service of services) {
    const points = await service.ask(wanted.priceId, wanted)
    if (!points) continue
    answers++
    await storeFetched(db, wanted, service.name, points)
    if (!(await hasGaps(db, wanted))) return true
  }
  if (answers > 0) await putOff(db, wanted, answers === services.length)
  return answers > 0
}
