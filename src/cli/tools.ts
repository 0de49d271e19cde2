// The commands that do one thing to a database or a node, and end. Each can run beside a running Waybill.
import { InvalidArgumentError, Option } from 'commander'
import type pg from 'pg'
import { isDatabaseNamed, openPool, useDatabase } from '../db/connection'
import { EmbeddedPostgres } from '../db/embedded'
import { assertMigrated } from '../db/migrations'
import type { ExportOptions } from '../export'
import { TransferKind } from '../model/generated/_transferKind'
import { TransferStatus } from '../model/generated/_transferStatus'
import { SetupError } from '../support/errors'
import { formatLine, routeLogs } from '../support/log'
import { readAddress } from '../xcm/address'
import { report } from './jobs'
import {
  type AddCommand,
  chainNamed,
  dataOption,
  readHeight,
  requireChains,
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
  const id = (flags: string, description: string) =>
    new Option(flags, description).argParser((text) => text.trim().toLowerCase())
  return [
    new Option('--format <format>', 'the form of the rows').choices(['csv', 'jsonl']).default('csv'),
    new Option('--out <file>', 'where they go; by default, standard output'),
    new Option('--from <time>', 'the earliest seenAt, such as 2026-01-31 or 2026-01-31T12:00Z').argParser(readTime),
    new Option('--to <time>', 'the first seenAt that is too late').argParser(readTime),
    id('--chain <id>', 'a chain at either end'),
    id('--origin <id>', 'the origin chain'),
    id('--destination <id>', 'the destination chain'),
    id('--asset <id>', "an asset's id"),
    new Option('--status <status>', 'the status').choices(Object.keys(TransferStatus)),
    new Option('--kind <kind>', 'the kind').choices(Object.keys(TransferKind)),
    new Option('--account <address>', 'a sender, signer or beneficiary').argParser(readAccount),
  ]
}

/** A day, then perhaps a time of day, then perhaps its zone. */
const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d[\d:.]*)(Z|[+-]\d\d:\d\d)?)?$/

/** A time with no zone is in UTC, as everything that Waybill shows is. */
function readTime(text: string): Date {
  const [, day = '', clock = '00:00', zone = 'Z'] = ISO_TIME.exec(text.trim()) ?? []
  const time = new Date(`${day}T${clock}${zone}`)
  // JavaScript would read 31 February as a day in March.
  if (!Number.isNaN(time.getTime()) && new Date(day).toISOString().startsWith(day)) return time
  throw new InvalidArgumentError('Give a time such as 2026-01-31 or 2026-01-31T12:00Z.')
}

function readAccount(text: string): string {
  const read = readAddress(text)
  if ('account' in read) return read.account
  throw new InvalidArgumentError(`It is no account: ${read.problem}.`)
}

async function withDatabase({ dataDir }: Data, work: (pool: pg.Pool) => Promise<void>): Promise<never> {
  const embedded = isDatabaseNamed() ? undefined : new EmbeddedPostgres(dataDir)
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
