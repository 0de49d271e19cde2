import fs from 'node:fs'
import path from 'node:path'
import { Command, InvalidArgumentError, Option } from 'commander'
import { z } from 'zod'
import { type ChainConfig, loadConfig, type Network, NETWORKS, normalizeChainId, presetOf } from '../config'
import { isDatabaseNamed, openPool } from '../db/connection'
import { migrate } from '../db/migrations'
import { enableOnly } from '../db/progress'
import type { Address } from '../server'
import { SetupError } from '../support/errors'
import { log, printLine, routeLogs } from '../support/log'
import { isPort, LOOPBACK } from '../support/net'
import { PACKAGE_DIR } from '../support/package'
import { fail, type Job, nameOfJob, runJob } from './jobs'
import { start } from './start'

interface Source {
  config?: string
  network?: Network
}

const ENVIRONMENT = `
The database is the one in DB_URL, or in DB_HOST, DB_PORT, DB_NAME, DB_USER and DB_PASS.
With neither, "start" runs an embedded Postgres under --data-dir.`

export function runCommand(argv: string[]): void {
  routeLogs('waybill', printLine)
  const program = new Command('waybill')
    .description('Indexes cross-chain (XCM) transfers on Polkadot and Kusama, and serves them over GraphQL.')
    .version(versionOf())
    .addHelpText('afterAll', ENVIRONMENT)
    .hook('preAction', (_, command) => void (process.env.WAYBILL_LOG = command.opts<{ log: string }>().log))
  const command = (usage: string, description: string, ...options: Option[]) => {
    const added = program.command(usage).description(description)
    for (const option of [...options, logOption()]) added.addOption(option)
    return added
  }

  command('start', 'run everything; with no --config or --network, on a simulated network', ...source(), ...address())
    .option('--data-dir <dir>', 'where the embedded database lives', '.waybill')
    .action((options: Source & Address & { dataDir: string }) => start({ ...options, chains: chainsOf(options) }))
  command('migrate', 'bring the database up to date, and record which chains are indexed', ...source()).action(
    (options: Source) => migrateAlone(chainsOf(options)),
  )
  command('process <chain>', 'index one chain, such as polkadot:1000', ...source()).action(
    (id: string, options: Source) => runAlone({ part: 'processor', chain: chainNamed(id, chainsOf(options)) }),
  )
  command('correlate', 'join what the processors store into transfers').action(() => runAlone({ part: 'correlator' }))
  command('serve', 'run the API', ...address()).action(({ port, host }: Address) =>
    runAlone({ part: 'api', port, host }),
  )

  program.parseAsync(argv).catch(fail)
}

function source(): Option[] {
  return [
    new Option('--config <file>', 'a YAML or JSON file that lists the chains').conflicts('network'),
    new Option('--network <name>', "a network's main chains, through public nodes").choices(NETWORKS),
  ]
}

function address(): Option[] {
  return [
    new Option('--port <port>', "the API's port").default(4350).env('GQL_PORT').argParser(readPort),
    new Option('--host <host>', 'the address that the API listens on').default(LOOPBACK),
  ]
}

function logOption(): Option {
  return new Option('--log <format>', 'the form of log lines')
    .choices(['plain', 'json'])
    .default('plain')
    .env('WAYBILL_LOG')
}

function readPort(text: string): number {
  if (isPort(text)) return Number(text)
  throw new InvalidArgumentError('Give a number from 0 to 65535.')
}

function versionOf(): string {
  const manifest: unknown = JSON.parse(fs.readFileSync(path.join(PACKAGE_DIR, 'package.json'), 'utf8'))
  return z.object({ version: z.string() }).parse(manifest).version
}

function chainsOf({ config, network }: Source): ChainConfig[] | undefined {
  return config === undefined ? network && presetOf(network) : loadConfig(config)
}

function chainNamed(id: string, chains: ChainConfig[] | undefined): ChainConfig {
  if (!chains) throw new SetupError('No chains are named. Pass --config or --network.')
  const chain = chains.find((candidate) => candidate.id === normalizeChainId(id))
  if (chain) return chain
  throw new SetupError(`${id} is not among the chains. Name one of ${chains.map((each) => each.id).join(', ')}.`)
}

function requireDatabase(): void {
  if (!isDatabaseNamed())
    throw new SetupError('No database is named. Set DB_URL, or use `waybill start`, which has one.')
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
