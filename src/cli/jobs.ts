// The long-running parts of Waybill. Each has a process of its own, whether `start` or a container runs it.
import type { ChainConfig, Services } from '../config'
import { PartHealth } from '../db/parts'
import type { ApiSettings } from '../server/limits/settings'
import { messageOf, RefusalError, REFUSED } from '../support/errors'
import { log } from '../support/log'

export type Job =
  | { part: 'processor'; chain: ChainConfig; metricsPort?: number }
  | { part: 'correlator'; services?: Services }
  | { part: 'api'; settings: ApiSettings }

/** What the supervisor sends to a process that it has started. */
export interface Order {
  job: Job
  databaseUrl: string | undefined
}

export function nameOfJob(job: Job): string {
  return job.part === 'processor' ? job.chain.id : job.part
}

/** Each part is loaded only by the process that runs it, which keeps that process small. */
const LOADERS = {
  processor: () => import('../processor/index.js'),
  correlator: () => Promise.all([import('../correlator/index.js'), import('./services.js')]),
  api() {
    // Outside production mode, graphql checks for a second copy of itself at each field of an answer, which is slow.
    process.env.NODE_ENV ??= 'production'
    return import('../server/index.js')
  },
}

/** Loads the code for a job of this name, before the job itself arrives. */
export async function loadPart(name: string): Promise<void> {
  await LOADERS[name === 'api' || name === 'correlator' ? name : 'processor']()
}

export async function runJob(job: Job): Promise<void> {
  switch (job.part) {
    case 'processor':
      await (await LOADERS.processor()).runProcessor(job.chain, job.metricsPort)
      return process.exit(0)
    case 'correlator': {
      const [{ runCorrelator }, { startServices }] = await LOADERS.correlator()
      return runCorrelator((pool) => startServices(pool, job.services))
    }
    case 'api':
      return (await LOADERS.api()).runServer(job.settings)
  }
}

/** Logs a fatal error as one line, and returns its exit code. `SQD_DEBUG` adds the stack. */
export function report(error: unknown): number {
  log.error(messageOf(error))
  if (error instanceof Error) log.debug(error.stack ?? '')
  return error instanceof RefusalError ? REFUSED : 1
}

/** The database may be what failed, so the process waits only this long for it to record the cause. */
const LAST_WORDS_MS = 500

export function fail(error: unknown): void {
  const exitCode = report(error)
  const exit = () => process.exit(exitCode)
  if (!PartHealth.current) exit()
  setTimeout(exit, LAST_WORDS_MS)
  PartHealth.current?.recordDeath(error).then(exit, exit)
}
