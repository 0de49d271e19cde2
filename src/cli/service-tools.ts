// The commands of prices and webhooks.
import { Option } from 'commander'
import { loadServices } from '../config'
import { DATE_ORDERS, type DateOrder } from '../prices/file/dates'
import { listUndelivered, resend, sendTest } from '../webhooks/commands'
import { type Data, withDatabase } from './database'
import { type AddCommand, configOption, dataOption } from './options'

/** A pipe takes what is written in its own time. */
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
