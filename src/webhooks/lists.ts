// The commands `waybill lists add`, `remove` and `show`.
import type { Queryable } from '../db/connection'
import { selectColumn } from '../db/rows'
import { SetupError } from '../support/errors'
import { formsOfAccount, ownerOf } from '../xcm/accounts'
import type { Hex } from '../xcm/value'

/** A list stores every form in which a chain may name an EVM address. Only the address itself is shown and counted. */
const ownersAmong = (accounts: Hex[]) => accounts.filter((account) => ownerOf(account) === account)

const ADD = 'INSERT INTO webhook.listed (list, account) SELECT $1, unnest($2::text[]) ON CONFLICT DO NOTHING'
const REMOVE = 'DELETE FROM webhook.listed WHERE list = $1 AND account = ANY($2)'

async function change(db: Queryable, statement: string, list: string, accounts: Hex[]): Promise<number> {
  return ownersAmong(await selectColumn(db, `${statement} RETURNING account`, [list, accounts.flatMap(formsOfAccount)]))
    .length
}

export async function addToList(db: Queryable, list: string, accounts: Hex[]): Promise<string[]> {
  const added = await change(db, ADD, list, accounts)
  const { rowCount } = await db.query("SELECT FROM webhook.criterion WHERE field = 'list' AND value = $1", [list])
  const note = `No running webhook names this list yet. Put \`list: ${list}\` in a webhook's filter.`
  return [
    `Addresses added to ${list}: ${added}. Any other given address was in the list already.`,
    ...(rowCount ? [] : [note]),
  ]
}

export async function removeFromList(db: Queryable, list: string, accounts: Hex[]): Promise<string[]> {
  return [`Addresses removed from ${list}: ${await change(db, REMOVE, list, accounts)}.`]
}

/** Resolves to the addresses of one list, or to the names of all lists. */
export async function showList(db: Queryable, list: string | undefined): Promise<string[]> {
  if (list === undefined) return selectColumn(db, 'SELECT DISTINCT list FROM webhook.listed ORDER BY list', [])
  const accounts = await selectColumn(db, 'SELECT account FROM webhook.listed WHERE list = $1 ORDER BY account', [list])
  if (accounts.length > 0) return ownersAmong(accounts)
  throw new SetupError(`The list ${list} has no addresses. \`waybill lists show\` names the lists that have some.`)
}
