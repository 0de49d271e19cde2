// The commands that do one thing to a database or a node, and end. Each can run beside a running Waybill.
import path from 'node:path'
import { Option } from 'commander'
import type pg from 'pg'
import { isDatabaseNamed, openPool, useDatabase } from '../db/connection'
import { EmbeddedPostgres } from '../db/embedded'
import { assertMigrated } from '../db/migrations'
import type { ExportOptions } from '../export'
import { readAccount } from '../input/accounts'
import { readWord } from '../input/text'
import { readTime } from '../input/times'
import { TransferKind } from '../model/generated/_transferKind'
import { TransferStatus } from '../model/generated/_transferStatus'
import { SetupError } from '../support/errors'
import { formatLine, log, routeLogs } from '../support/log'
import { report } from './jobs'
import {
  type AddCommand,
  chainNamed,
  dataOption,
  parserOf,
  readHeight,
  requireChains,
  sinceOption,
  type Source,
  sourceOptions,
} from './options'

interface Data {
  dataDir: string
}

interface Blocks {
  from?: number
  to?: number
}

const heightOptions = () =>
  [new Option('--from <block>', 'the first block'), new Option('--to <block>', 'the last block')].map((option) =>
    option.argParser(readHeight),
  )

export function addTools(command: AddCommand): void {
  command(
    'doctor',
    'examine the nodes and the database, and write nothing; exits with 1 on a failure',
    ...sourceOptions(),
    sinceOption(),
    dataOption(),
  ).action(async (flags: Source & Data) => {
    const chains = requireChains(flags)
    const isWell = await (await import('../doctor/index.js')).doctor(chains, flags.dataDir)
    // A pipe takes what is written in its own time.
    process.stdout.write('', () => process.exit(isWell ? 0 : 1))
  })
  command(
    'export',
    'write transfers as CSV or JSON Lines, a row for each asset',
    dataOption(),
    ...exportOptions(),
  ).action((flags: Data & ExportOptions) => {
    // The rows may be going to standard output.
    routeLogs('waybill', (line) => process.stderr.write(`${formatLine(line)}\n`))
    return withDatabase(flags, async (pool) => (await import('../export/index.js')).exportTransfers(pool, flags))
  })
  command('rebuild', 'derive all transfers again from the observations', dataOption()).action((flags: Data) =>
    withDatabase(flags, async (pool) => (await import('../correlator/rebuild.js')).rebuild(pool)),
  )
  command(
    'retry [chain]',
    'read again the blocks that have faults, or a range of one chain',
    ...sourceOptions(),
    dataOption(),
    ...heightOptions(),
  ).action((id: string | undefined, flags: Source & Data & Blocks) => {
    const { from, to } = flags
    if (id === undefined && (from ?? to) !== undefined) throw new SetupError('--from and --to need a chain. Name one.')
    const chains = id === undefined ? requireChains(flags) : [chainNamed(id, flags)]
    return withDatabase(flags, async (pool) =>
      (await import('../processor/retry.js')).retry(pool, chains, { from, to }),
    )
  })
  command(
    'record <folder> [chain]',
    "save each chain's blocks, from its from to its to, for `replay`",
    ...sourceOptions(),
    ...heightOptions(),
  ).action(async (folder: string, id: string | undefined, flags: Source & Blocks) => {
    const chains = id === undefined ? requireChains(flags) : [chainNamed(id, flags)]
    const ranged = chains.map((chain) => ({ ...chain, from: flags.from ?? chain.from, to: flags.to ?? chain.to }))
    await (await import('../recording/record.js')).record(folder, ranged)
    process.exit(0)
  })
}

function exportOptions(): Option[] {
  const time = (flag: string, description: string) =>
    new Option(`${flag} <time>`, description).argParser(parserOf((text) => readTime(text, 'The value')))
  const word = (flags: string, description: string, words: string[]) =>
    new Option(flags, description).choices(words).argParser(parserOf((text) => readWord(text, words, 'The value')))
  return [
    word('--format <format>', 'the form of the rows', ['csv', 'jsonl']).default('csv'),
    new Option('--out <file>', 'where they go; by default, standard output'),
    time('--from', 'the earliest seenAt, such as 2026-01, 2026-01-31 or 2026-01-31T12:00Z'),
    time('--to', 'the first seenAt that is too late'),
    new Option('--chain <chain>', 'a chain at either end: its id, its name or its parachain id'),
    new Option('--origin <chain>', 'the origin chain'),
    new Option('--destination <chain>', 'the destination chain'),
    new Option('--via <chain>', 'a chain that it passes through, and that is at neither end'),
    new Option('--asset <asset>', "an asset's id, or a symbol that only one asset has"),
    word('--status <status>', 'the status', Object.keys(TransferStatus)),
    word('--kind <kind>', 'the kind', Object.keys(TransferKind)),
    new Option('--account <address>', 'a sender, signer or beneficiary').argParser(
      parserOf((text) => readAccount(text, 'The value')),
    ),
  ]
}

/** Real data comes first. Simulated and replayed data are found only while `start` or `replay` runs. */
async function embeddedIn(dataDir: string): Promise<EmbeddedPostgres> {
  const real = new EmbeddedPostgres(dataDir)
  for (const folder of ['sample', 'replay']) {
    const other = new EmbeddedPostgres(path.join(dataDir, folder))
    if (!(await other.runningUrl())) continue
    if (!real.exists) {
      log.info(`Using the database of the running ${folder}.`)
      return other
    }
    log.warn(
      `Using the real data in ${dataDir}. For the running ${folder}, pass --data-dir ${path.join(dataDir, folder)}.`,
    )
  }
  return real
}

async function withDatabase({ dataDir }: Data, work: (pool: pg.Pool) => Promise<void>): Promise<never> {
  const embedded = isDatabaseNamed() ? undefined : await embeddedIn(dataDir)
  const end = async (code: number) => {
    await embedded?.stop()
    return process.exit(code)
  }
  for (const signal of ['SIGINT', 'SIGTERM']) {
    process.once(signal, () => {
      void end(1)
    })
  }
  try {
    if (embedded) useDatabase(await embedded.join())
    const pool = await openPool()
    await assertMigrated(pool)
    await work(pool)
    return await end(0)
  } catch (error) {
    return end(report(error))
  }
}
