// The commands `waybill webhooks test`, `list` and `resend`.
import { randomUUID } from 'node:crypto'
import type { Endpoint } from '../config'
import type { Queryable } from '../db/connection'
import { isoOf } from '../db/rows'
import { SetupError } from '../support/errors'
import { type Backlog, readBacklogs, requeue } from './queue'
import { post } from './request'

const MOST_LISTED = 100

function chosen<Named extends { name: string }>(endpoints: Named[], name: string | undefined, where: string): Named[] {
  if (endpoints.length === 0) {
    throw new SetupError(`There is no webhook in ${where}. List one under webhooks in the config.`)
  }
  const found = endpoints.filter((endpoint) => endpoint.name === (name ?? endpoint.name))
  if (found.length > 0) return found
  throw new SetupError(`No webhook has that name. Name one of ${endpoints.map((each) => each.name).join(', ')}.`)
}

export async function sendTest(endpoints: Endpoint[], name?: string): Promise<{ lines: string[]; isWell: boolean }> {
  const data = { id: 'test', status: 'TEST', revision: 0 }
  const results = await Promise.all(
    chosen(endpoints, name, 'the config').map(async (endpoint) => {
      const message = { id: `msg_${randomUUID()}`, type: 'webhook.test', timestamp: new Date(), data }
      return {
        label: `webhooks[${endpoints.indexOf(endpoint)}], ${endpoint.name}`,
        failure: await post(endpoint, message),
      }
    }),
  )
  return {
    lines: results.map(
      ({ label, failure }) => `${label}: ${failure ? `failed: ${failure.cause}` : 'it took the event'}`,
    ),
    isWell: results.every(({ failure }) => !failure),
  }
}

const UNDELIVERED = `
  SELECT concat_ws('  ', '', id, type, transfer, 'queued ' || ${isoOf('queued_at')}, 'attempts ' || attempts,
                   coalesce('next ' || ${isoOf('due_at')}, 'given up'), last_error) AS line
  FROM webhook.delivery WHERE endpoint = $1 ORDER BY revision LIMIT ${MOST_LISTED}`

function summaryOf({ name, enabled, isGone, undelivered, givenUp }: Backlog): string {
  const notes = [
    `${undelivered} undelivered`,
    givenUp > 0 && `${givenUp} given up`,
    isGone && 'held since it answered 410',
    !enabled && 'no longer in the config',
    undelivered > MOST_LISTED && `the oldest ${MOST_LISTED} are listed`,
  ]
  return `${name}: ${notes.filter(Boolean).join(', ')}`
}

export async function listUndelivered(db: Queryable, name?: string): Promise<string[]> {
  const lines: string[] = []
  for (const backlog of chosen(await readBacklogs(db), name, 'this database')) {
    const { rows } = await db.query<{ line: string }>(UNDELIVERED, [backlog.name])
    lines.push(summaryOf(backlog), ...rows.map(({ line }) => line))
  }
  return lines
}

export async function resend(db: Queryable, name?: string, id?: string): Promise<string[]> {
  const backlogs = chosen(await readBacklogs(db), name, 'this database')
  const count = await requeue(
    db,
    backlogs.map((backlog) => backlog.name),
    id,
  )
  if (id && count === 0) throw new SetupError('No undelivered event has that id. `waybill webhooks list` shows them.')
  return [
    `Events that are due again: ${count}. Waybill sends them as long as it runs with their webhook in its config.`,
  ]
}
