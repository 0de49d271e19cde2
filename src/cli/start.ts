// `waybill start`: the database, and every part, under one command.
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
import { freePort } from '../support/net'
import { Display } from './display'
import { type Job, report } from './jobs'
import { metricsPortOf, type Source, withFlags } from './options'
import { Supervisor } from './supervisor'

export interface StartOptions {
  api: ApiSettings
  /** With neither, the sample network is indexed. */
  chains?: ChainConfig[]
  recording?: string
  services?: Services
  /** The flags that hold for the sample network's chains too. */
  source?: Source
  dataDir: string
}

/** The embedded database comes back by itself if it dies, even this early. */
const EMBEDDED_TRIES = 20

type Cleanup = () => unknown

export async function start(options: StartOptions): Promise<never> {
  const display = new Display()
  routeLogs('waybill', display.write)
  const supervisor = new Supervisor(display.write)
  const cleanups: Cleanup[] = []
  const interrupted = new Promise<number>((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => resolve(0))
    // A reader of the log that goes away, as `head` does, must not leave the database running.
    for (const stream of [process.stdout, process.stderr]) stream.on('error', () => resolve(1))
  })

  let exitCode: number
  try {
    const jobs = await prepare(options, display, supervisor, cleanups)
    const refused = new Promise<number>((resolve) => {
      for (const job of jobs) void supervisor.keepRunning(job).then((isSound) => isSound || resolve(REFUSED))
    })
    exitCode = await Promise.race([interrupted, refused])
  } catch (error) {
    exitCode = report(error)
  }
  display.close()
  await supervisor.stop()
  for (const cleanup of cleanups.reverse()) await cleanup()
  return process.exit(exitCode)
}

async function prepare(
  options: StartOptions,
  display: Display,
  supervisor: Supervisor,
  cleanups: Cleanup[],
): Promise<Job[]> {
  const { api, dataDir, recording } = options
  const port = await freePort(api.port, api.host)
  const replayed = recording === undefined ? undefined : await startReplay(recording, cleanups)

  // Simulated and replayed data get databases of their own, whatever the environment names.
  const sample = options.chains ? undefined : 'sample'
  const own = replayed ? 'replay' : sample
  const isEmbedded = own !== undefined || !isDatabaseNamed()
  if (isEmbedded) {
    const database = new EmbeddedPostgres(path.join(dataDir, own ?? ''), own !== undefined)
    useDatabase(await database.start(port))
    cleanups.push(() => database.stop())
  }
  const given = options.chains ?? replayed
  const { chains, services = NO_SERVICES } = given
    ? { chains: given, services: options.services }
    : await startSample(options, cleanups)
  for (const name of [...chains.map(({ id }) => id), 'api']) supervisor.prepare(name)
  void display.follow(await openDatabase(chains, isEmbedded ? EMBEDDED_TRIES : 1))

  const processors = chains.map((chain, place): Job => ({
    part: 'processor',
    chain,
    metricsPort: metricsPortOf(place),
  }))
  return [
    { part: 'api', settings: { ...api, port, isSample: own === 'sample' } },
    { part: 'correlator', services },
    ...processors,
  ]
}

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

async function startSample({ source: flags = {} }: StartOptions, cleanups: Cleanup[]) {
  log.info('Indexing the sample network: its data is simulated. For real chains, pass --network or --config.')
  const { runSample, SamplePrices } = await import('../sample/index.js')
  const [sample, prices] = await Promise.all([runSample(), SamplePrices.start()])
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
