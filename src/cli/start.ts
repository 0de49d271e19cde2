// The command `waybill start`, which runs the database and every part.
import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import type pg from 'pg'
import { type ChainConfig, NO_SERVICES, type PriceSource, type Services } from '../config'
import { isDatabaseNamed, openPool, useDatabase } from '../db/connection'
import { EmbeddedPostgres } from '../db/embedded'
import { migrate } from '../db/migrations'
import { enableOnly } from '../db/progress'
import { assertContinuable } from '../processor/progress/range'
import type { ApiSettings } from '../server/limits/settings'
import { RefusalError, REFUSED } from '../support/errors'
import { log, routeLogs } from '../support/log'
import { freePort, httpUrl } from '../support/net'
import { isExplorerBuilt } from '../support/package'
import { Display } from './display'
import { type Job, report } from './jobs'
import { metricsPortOf, type Source, withFlags } from './options'
import { Supervisor } from './supervisor'

export interface StartOptions {
  api: ApiSettings
  /** If neither `chains` nor a recording is given, Waybill indexes the sample network. */
  chains?: ChainConfig[]
  recording?: string
  services?: Services
  /** The flags that also apply to the sample network's chains. */
  source?: Source
  dataDir: string
}

/** The embedded database restarts by itself if it dies, even during the start, so Waybill tries it this many times. */
const EMBEDDED_TRIES = 20

type Cleanup = () => unknown

export async function start(options: StartOptions): Promise<never> {
  const display = new Display()
  routeLogs('waybill', display.write)
  const supervisor = new Supervisor(display.write)
  const cleanups: Cleanup[] = []
  const interrupted = new Promise<number>((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => resolve(0))
    // If the program that reads the log exits, as `head` does, stop cleanly so that the database is not left running.
    for (const stream of [process.stdout, process.stderr]) stream.on('error', () => resolve(1))
  })

  let exitCode: number
  try {
    let onRefusal = (_: number) => {}
    const refused = new Promise<number>((resolve) => (onRefusal = resolve))
    for await (const job of prepareJobs(options, display, supervisor, cleanups)) {
      void supervisor.keepRunning(job).then((isSound) => isSound || onRefusal(REFUSED))
    }
    exitCode = await Promise.race([interrupted, refused])
  } catch (error) {
    exitCode = report(error)
  }
  display.close()
  await supervisor.stop()
  for (const cleanup of cleanups.reverse()) await cleanup()
  return process.exit(exitCode)
}

/** Yields each job as soon as it can run. The API comes first, so that the explorer answers while the rest starts. */
async function* prepareJobs(
  options: StartOptions,
  display: Display,
  supervisor: Supervisor,
  cleanups: Cleanup[],
): AsyncGenerator<Job> {
  const { api, dataDir, recording } = options
  const port = await freePort(api.port, api.host)
  supervisor.prepare('api')
  const replayed = recording === undefined ? undefined : await startReplay(recording, cleanups)
  const given = options.chains ?? replayed
  for (const { id } of given ?? []) supervisor.prepare(id)

  // Simulated and replayed data get databases of their own, whatever the environment names.
  const sample = options.chains ? undefined : 'sample'
  const own = replayed ? 'replay' : sample
  const isEmbedded = own !== undefined || !isDatabaseNamed()
  if (isEmbedded) {
    const database = new EmbeddedPostgres(path.join(dataDir, own ?? ''), own !== undefined)
    supervisor.databaseUrl = await database.start(port)
    useDatabase(supervisor.databaseUrl)
    cleanups.push(() => database.stop())
  }
  const tries = isEmbedded ? EMBEDDED_TRIES : 1
  // The sample's database is empty, so its API can't report an earlier run's chains as ready.
  const pool = await openDatabase(given ?? [], tries)
  void display.follow(pool)
  yield { part: 'api', settings: { ...api, port, isSample: own === 'sample' } }
  display.pin(isExplorerBuilt() ? `The explorer is at ${httpUrl(api.host, port)}/` : '')

  const { chains, services = NO_SERVICES } = given
    ? { chains: given, services: options.services }
    : await startSample(options, supervisor, cleanups)
  if (!given) await (await openDatabase(chains, tries)).end()
  for (const [place, chain] of chains.entries()) yield { part: 'processor', chain, metricsPort: metricsPortOf(place) }
  yield { part: 'correlator', services }
}

/** Migrates the database, and records which chains are indexed. */
async function openDatabase(chains: ChainConfig[], tries: number): Promise<pg.Pool> {
  try {
    const pool = await openPool()
    await migrate(pool)
    await Promise.all(chains.map((chain) => assertContinuable(pool, chain)))
    await enableOnly(pool, chains)
    return pool
  } catch (error) {
    if (tries === 1 || error instanceof RefusalError) throw error
    await sleep(500)
    return openDatabase(chains, tries - 1)
  }
}

async function startSample({ source: flags = {} }: StartOptions, supervisor: Supervisor, cleanups: Cleanup[]) {
  log.info('Indexing the sample network: its data is simulated. For real chains, pass --network or --config.')
  const { runSample, SamplePrices } = await import('../sample/index.js')
  const prepare = (ids: string[]) => ids.forEach((id) => supervisor.prepare(id))
  const [sample, prices] = await Promise.all([runSample(prepare), SamplePrices.start()])
  cleanups.push(() => Promise.all([sample.close(), prices.close()]))
  const source: PriceSource = { name: 'defillama', label: 'the simulation', url: prices.url, rateLimit: 100 }
  return {
    chains: sample.chains.map((chain) => withFlags(chain, flags)),
    services: { ...NO_SERVICES, prices: { sources: [source], ids: {} } },
  }
}

async function startReplay(folder: string, cleanups: Cleanup[]): Promise<ChainConfig[]> {
  const { readRecording, serveRecording } = await import('../recording/replay.js')
  const replay = await serveRecording(readRecording(folder))
  cleanups.push(() => replay.close())
  return replay.chains
}
