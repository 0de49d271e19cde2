// The routes that tell an operator, or an orchestrator, how Waybill is doing.
import { setTimeout as sleep } from 'node:timers/promises'
import { type RequestHandler, type Response, Router } from 'express'
import type { Registry } from 'prom-client'
import { isAudited } from '../../correlator/backings'
import { isCorrelated, isHeadCorrelated } from '../../correlator/store/backlog'
import type { Queryable } from '../../db/connection'
import { CORRELATOR, readDying } from '../../db/parts'
import { type Progress, readProgress } from '../../db/progress'
import { messageOf } from '../../support/errors'
import { log } from '../../support/log'
import { DEAD_FEED, type Feed } from '../database/feed'
import { createMetrics } from './metrics'

/**
 * On a live network the correlator is nearly always slightly behind. Check several times before reporting that it is
 * not ready.
 */
const SETTLE_ATTEMPTS = 10
const SETTLE_MS = 100

interface Scope {
  isIndexed(chain: Progress): boolean
  isCorrelated(db: Queryable): Promise<boolean>
}

const ALL: Scope = {
  isIndexed: ({ isCaughtUp }) => isCaughtUp,
  isCorrelated: async (db) => (await isCorrelated(db)) && (await isAudited(db)),
}
const HEAD: Scope = { isIndexed: ({ isAtHead }) => isAtHead, isCorrelated: isHeadCorrelated }

export function probes(db: Queryable, feed: Feed): Router {
  const health = async (response: Response) => {
    await db.query('SELECT 1')
    if (feed.isDead) response.status(503).json({ error: DEAD_FEED })
    else response.json({ status: 'ok' })
  }
  const ready = (scope: Scope) => async (response: Response) => {
    const state = await readiness(db, scope)
    if (feed.isDead) response.status(503).json({ ...state, ready: false, error: DEAD_FEED })
    else response.status(state.ready ? 200 : 503).json(state)
  }
  return Router()
    .get('/health', probe(health))
    .get('/ready', probe(ready(ALL)))
    .get('/ready/head', probe(ready(HEAD)))
}

export function metricsRoute(db: Queryable, usage: Registry): Router {
  const metrics = createMetrics(db, usage)
  const scrape = async (response: Response) => {
    const text = await metrics.read()
    response.type(metrics.contentType).send(text)
  }
  return Router().get('/metrics', probe(scrape))
}

async function readiness(db: Queryable, scope: Scope) {
  // Read the progress before the backlog. Every block that the progress counts is then already in the backlog.
  const chains = await readProgress(db)
  const dying = await readDying(db)
  const isWell = (chain: Progress) => scope.isIndexed(chain) && !dying.has(chain.chain)
  const isIndexed = chains.length > 0 && chains.every((chain) => isWell(chain) || chain.isOptional)
  let correlated = await scope.isCorrelated(db)
  for (let attempt = 0; isIndexed && !correlated && attempt < SETTLE_ATTEMPTS; attempt++) {
    await sleep(SETTLE_MS)
    correlated = await scope.isCorrelated(db)
  }
  const error = dying.get(CORRELATOR)
  return { ready: isIndexed && correlated && !error, correlated, chains, error }
}

function probe(answer: (response: Response) => Promise<void>): RequestHandler {
  return (_, response) => {
    answer(response.set('Cache-Control', 'no-store')).catch((error: unknown) => {
      log.warn(`The database doesn't answer: ${messageOf(error)}`)
      response.status(503).json({ error: "The database doesn't answer." })
    })
  }
}
