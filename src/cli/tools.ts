// The commands that do one task on a database or a node, and then exit.
import { Argument, Option } from 'commander'
import type { ExportOptions } from '../export'
import { TABLES } from '../export/tables'
import { readAccount } from '../input/accounts'
import { readChain } from '../input/chains'
import { readDecimal } from '../input/decimals'
import { readWord } from '../input/text'
import { readTime } from '../input/times'
import { Outcome } from '../model/generated/_outcome'
import { TransferKind } from '../model/generated/_transferKind'
import { TransferStatus } from '../model/generated/_transferStatus'
import { SetupError } from '../support/errors'
import { formatLine, routeLogs } from '../support/log'
import { type Data, withDatabase } from './database'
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
    'examine the nodes, the database and the price sources, and write nothing; exits with 1 on a failure',
    ...sourceOptions(),
    sinceOption(),
    dataOption(),
  ).action(async (flags: Source & Data) => {
    const chains = requireChains(flags)
    const isWell = await (await import('../doctor/index.js')).doctor(chains, flags.dataDir, flags.config)
    // A write to a pipe is asynchronous, so exit only once the output is written.
    process.stdout.write('', () => process.exit(isWell ? 0 : 1))
  })
  command(
    'export',
    'write a table, such as the transfers or the credits, as CSV, JSON Lines or Parquet',
    dataOption(),
    ...exportOptions(),
  )
    .addArgument(new Argument('[table]', 'the table to export').choices(Object.keys(TABLES)).default('transfers'))
    .action((table: ExportOptions['table'], flags: Data & Partial<ExportOptions>) => {
      // Log to standard error, because the rows may go to standard output.
      routeLogs('waybill', (line) => process.stderr.write(`${formatLine(line)}\n`))
      const format = flags.format ?? (flags.out?.toLowerCase().endsWith('.parquet') ? 'parquet' : 'csv')
      return withDatabase(flags, async (pool) =>
        (await import('../export/index.js')).exportRows(pool, { ...flags, table, format }),
      )
    })
  command('rebuild', 'derive all transfers again from the observations', dataOption()).action((flags: Data) =>
    withDatabase(flags, async (pool) => (await import('../correlator/rebuild.js')).rebuild(pool)),
  )
  command(
    'retry [chain]',
    'read the blocks that have faults again, or a range of one chain',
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
    'forget <chain>',
    'delete all that was read from one chain, such as a local chain that was started again',
    dataOption(),
    new Option('--yes', "confirm that the chain's blocks, transfers and credits are to be deleted"),
  ).action((given: string, flags: Data & { yes?: boolean }) => {
    const id = readChain(given, { networks: [], chains: [] }, 'The chain')
    return withDatabase(flags, async (pool) =>
      (await import('../processor/forget.js')).forget(pool, id, flags.yes ?? false),
    )
  })
  command(
    'record <folder> [chain]',
    "save a range of each chain's blocks, for `replay`",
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
  const dollars = (flag: string, description: string) =>
    new Option(`${flag} <dollars>`, description).argParser(parserOf((text) => readDecimal(text, 'The value')))
  const word = (flags: string, description: string, words: string[]) =>
    new Option(flags, description).choices(words).argParser(parserOf((text) => readWord(text, words, 'The value')))
  return [
    word('--format <format>', 'the format; by default csv, or parquet if --out ends in .parquet', [
      'csv',
      'jsonl',
      'parquet',
    ]),
    new Option('--out <file>', 'the file to write; by default, standard output'),
    time('--from', 'the earliest seenAt, such as 2026-01, 2026-01-31 or 2026-01-31T12:00Z'),
    time('--to', 'the end of the range of seenAt, which is not included'),
    new Option('--chain <chain>', 'a chain at either end: its id, its name or its parachain id'),
    new Option('--origin <chain>', 'the origin chain'),
    new Option('--destination <chain>', 'the destination chain'),
    new Option('--via <chain>', 'a chain that the transfer only passes through'),
    new Option('--asset <asset>', "an asset's id, or a symbol that only one asset has"),
    word('--status <status>', 'the status', Object.keys(TransferStatus)),
    word('--outcome <outcome>', "the transfer's outcome", Object.keys(Outcome)),
    word('--kind <kind>', 'the kind', Object.keys(TransferKind)),
    dollars('--min-usd', 'the lowest dollar value of a transfer'),
    dollars('--max-usd', 'the highest dollar value of a transfer'),
    new Option('--account <address>', 'a sender, signer or beneficiary').argParser(
      parserOf((text) => readAccount(text, 'The value')),
    ),
  ]
}
