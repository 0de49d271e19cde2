import fs from 'node:fs'
import path from 'node:path'
import { Command } from 'commander'
import * as z from 'zod'
import { type ChainConfig, loadServices } from '../config'
import { isDatabaseNamed, openPool } from '../db/connection'
import { migrate } from '../db/migrations'
import { enableOnly } from '../db/progress'
import type { ApiSettings } from '../server/limits/settings'
import { SetupError } from '../support/errors'
import { log, printLine, routeLogs } from '../support/log'
import { PACKAGE_DIR } from '../support/package'
import { fail, type Job, nameOfJob, runJob } from './jobs'
import {
  adderTo,
  apiOptions,
  chainNamed,
  chainsOf,
  configOption,
  dataOption,
  finalityOption,
  metricsPortOf,
  sinceOption,
  type Source,
  sourceOptions,
} from './options'
import { addListTools, addPriceTools, addWebhookTools } from './service-tools'
import { start } from './start'
import { addTools } from './tools'

const ENVIRONMENT = `
The database is the one in DB_URL, or in DB_HOST, DB_PORT, DB_NAME, DB_USER and DB_PASS.
With neither, the commands that take --data-dir use an embedded Postgres there.`

type StartFlags = Source & ApiSettings & { dataDir: string }

export function runCommand(argv: string[]): void {
  routeLogs('waybill', printLine)
  createProgram().parseAsync(argv).catch(fail)
}

export function createProgram(): Command {
  const program = new Command('waybill')
    .description('Indexes cross-chain (XCM) transfers on Polkadot and Kusama, and serves them over GraphQL.')
    .version(versionOf())
    .addHelpText('afterAll', ENVIRONMENT)
    .hook('preAction', (_, command) => {
      process.env.WAYBILL_LOG = command.opts<{ log: string }>().log
    })
  const command = adderTo(program)

  const everything = [...sourceOptions(), sinceOption(), finalityOption(), dataOption(), ...apiOptions()]
  command('start', 'run every part; with no --config or --network, index a simulated network', ...everything).action(
    (flags: StartFlags) =>
      start({
        api: flags,
        dataDir: flags.dataDir,
        chains: chainsOf(flags),
        services: servicesOf(flags),
        source: flags,
      }),
  )
  command(
    'migrate',
    'bring the database up to date, and record which chains are indexed',
    ...sourceOptions(),
    sinceOption(),
  ).action((flags: Source) => migrateAlone(chainsOf(flags)))
  command(
    'process <chain>',
    'index one chain, such as polkadot:1000',
    ...sourceOptions(),
    sinceOption(),
    finalityOption(),
  ).action((id: string, flags: Source) =>
    runAlone({ part: 'processor', chain: chainNamed(id, flags), metricsPort: metricsPortOf() }),
  )
  command(
    'correlate',
    'join what the processors store into transfers; with --config, fetch prices and send webhooks too',
    configOption(),
  ).action((flags: Source) => runAlone({ part: 'correlator', services: servicesOf(flags) }))
  command('serve', 'run the API', ...apiOptions()).action((settings: ApiSettings) =>
    runAlone({ part: 'api', settings }),
  )
  addTools(command)
  addPriceTools(adderTo(program.command('prices').description('import prices from a file')))
  addWebhookTools(
    adderTo(program.command('webhooks').description('test the webhooks, and list or resend their events')),
  )
  addListTools(
    adderTo(program.command('lists').description("change the lists of addresses that webhooks' filters name")),
  )
  command(
    'replay <folder>',
    'index and serve a recording, in a database of its own',
    dataOption(),
    ...apiOptions(),
  ).action((recording: string, flags: StartFlags) => start({ api: flags, dataDir: flags.dataDir, recording }))

  return program
}

function servicesOf({ config }: Source) {
  return config === undefined ? undefined : loadServices(config)
}

function versionOf(): string {
  const manifest: unknown = JSON.parse(fs.readFileSync(path.join(PACKAGE_DIR, 'package.json'), 'utf8'))
  return z.object({ version: z.string() }).parse(manifest).version
}

function requireDatabase(): void {
  if (!isDatabaseNamed()) {
    throw new SetupError('No database is named. Set DB_URL, or use `waybill start`, which has one.')
  }
}

async function migrateAlone(chains: ChainConfig[] | undefined): Promise<void> {
  requireDatabase()
  const pool = await openPool()
  const applied = await migrate(pool)
  if (chains) await enableOnly(pool, chains)
  await pool.end()
  log.info(`The database is up to date. Migrations applied: ${applied}.`)
}

function runAlone(job: Job): Promise<void> {
  requireDatabase()
  routeLogs(nameOfJob(job), printLine)
  process.on('uncaughtException', fail)
  // As a container's first process, Node would ignore a signal that has no handler.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(0))
  return runJob(job)
}
