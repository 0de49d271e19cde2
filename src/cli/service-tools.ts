// The commands for prices, webhooks and watch lists.
import { buffer } from 'node:stream/consumers'
import { Option } from 'commander'
import { loadServices } from '../config'
import { readAccount } from '../input/accounts'
import { readAddresses, readListName } from '../input/address-lists'
import { quoted } from '../input/text'
import { DATE_ORDERS, type DateOrder } from '../prices/file/dates'
import { decodeText } from '../support/encoding'
import { SetupError } from '../support/errors'
import { listUndelivered, resend, sendTest } from '../webhooks/commands'
import { addToList, removeFromList, showList } from '../webhooks/lists'
import type { Hex } from '../xcm/value'
import { type Data, withDatabase } from './database'
import { type AddCommand, configOption, dataOption } from './options'

/** Resolves once the lines are written. A write to a pipe is asynchronous, so exiting earlier would cut the output. */
function print(lines: string[]): Promise<void> {
  return new Promise((resolve) => process.stdout.write(`${lines.join('\n')}\n`, () => resolve()))
}

export function addPriceTools(command: AddCommand): void {
  command(
    'import <file>',
    'store the prices in a CSV with the columns asset, time and usd, and apply them',
    dataOption(),
    new Option('--dates <order>', "how to read 01/02/2026, if the file doesn't show it").choices(DATE_ORDERS),
  ).action((file: string, flags: Data & { dates?: DateOrder }) =>
    withDatabase(flags, async (pool) => (await import('../prices/import.js')).importPrices(pool, file, flags.dates)),
  )
}

export function addWebhookTools(command: AddCommand): void {
  command(
    'test [name]',
    'send a test event to each webhook, or to one; exits with 1 if one fails',
    configOption().makeOptionMandatory(),
  ).action(async (name: string | undefined, { config }: { config: string }) => {
    const { lines, isWell } = await sendTest(loadServices(config).webhooks, name)
    await print(lines)
    process.exit(isWell ? 0 : 1)
  })
  command('list [name]', 'list the events that are undelivered', dataOption()).action(
    (name: string | undefined, flags: Data) =>
      withDatabase(flags, async (pool) => print(await listUndelivered(pool, name))),
  )
  command(
    'resend [name]',
    'send the undelivered events again now, even those that were given up',
    dataOption(),
    new Option('--id <id>', 'only the event with this webhook-id'),
  ).action((name: string | undefined, flags: Data & { id?: string }) =>
    withDatabase(flags, async (pool) => print(await resend(pool, name, flags.id))),
  )
}

async function addressesIn(given: string[]): Promise<Hex[]> {
  if (given.length > 0 && given.join() !== '-') return given.map((text) => readAccount(text, quoted(text)))
  if (given.length === 0 && process.stdin.isTTY) {
    throw new SetupError('No address was given. Give some as arguments, or pipe them in, one on each line.')
  }
  return readAddresses(decodeText(await buffer(process.stdin)))
}

export function addListTools(command: AddCommand): void {
  const changes = [
    ['add', 'add addresses to a list, and send the events that they missed', addToList],
    ['remove', 'remove addresses from a list', removeFromList],
  ] as const
  for (const [verb, description, change] of changes) {
    command(
      `${verb} <list> [addresses...]`,
      `${description}; with no address as an argument, it reads standard input`,
      dataOption(),
    ).action(async (name: string, given: string[], flags: Data) => {
      const list = readListName(name, 'The list')
      const accounts = await addressesIn(given)
      return withDatabase(flags, async (pool) => print(await change(pool, list, accounts)))
    })
  }
  command('show [list]', "print a list's addresses, or the names of all lists", dataOption()).action(
    (name: string | undefined, flags: Data) =>
      withDatabase(flags, async (pool) => print(await showList(pool, name && readListName(name, 'The list')))),
  )
}
