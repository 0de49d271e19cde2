// Runs one statement under a meter: its rows are counted as they come, and it is cancelled when the meter stops.
import { hash } from 'node:crypto'
import net from 'node:net'
import type pg from 'pg'
import { messageOf } from '../../support/errors'
import { log } from '../../support/log'
import { field } from '../../support/values'
import type { Meter } from '../limits/meter'

export interface Statement {
  text: string
  values?: unknown[]
  rowMode?: 'array'
  /** Whether the connection should keep its plan. */
  isPrepared?: boolean
}

/**
 * Limit the prepared statements on a connection. Clients choose their fields, so they can cause any number of different
 * statements.
 */
const MAX_PREPARED = 50
const LONGEST_PREPARED = 32 * 1024
const prepared = new WeakMap<pg.ClientBase, Map<string, string>>()

function preparedNameOf(client: pg.ClientBase, text: string): string | undefined {
  const names = prepared.get(client) ?? new Map<string, string>()
  prepared.set(client, names)
  const hasRoom = names.size < MAX_PREPARED && text.length <= LONGEST_PREPARED
  if (!names.has(text) && hasRoom) names.set(text, hash('sha1', text))
  return names.get(text)
}

/**
 * A cancelled statement's connection is closed, because a late cancellation would hit the connection's next statement.
 */
export async function runStatement<Row>(client: pg.PoolClient, statement: Statement, meter: Meter): Promise<Row[]> {
  const { signal } = meter
  signal.throwIfAborted()
  const { stream } = client.connection
  const count = (chunk: Buffer) => meter.receive(chunk.length, objectsIn(chunk))
  const stop = () => {
    if (stream instanceof net.Socket) requestCancel(client, stream)
    stream.destroy()
  }
  // One row may be most of the answer, so count bytes on the socket, before `pg` has parsed them.
  stream.prependListener('data', count)
  signal.addEventListener('abort', stop)
  const endWatch = meter.onSlow && watchForSlowness(meter.onSlow)
  try {
    const { text, values, rowMode, isPrepared } = statement
    const name = isPrepared ? preparedNameOf(client, text) : undefined
    const config = { name, text, values: values && [...values], rowMode }
    const { rows } = await client.query(config)
    signal.throwIfAborted()
    return rows as Row[]
  } catch (error) {
    signal.throwIfAborted()
    throw error
  } finally {
    endWatch?.()
    stream.off('data', count)
    signal.removeEventListener('abort', stop)
  }
}

const TICK_MS = 50
const SLOW_TICKS = 8

/**
 * Counts timer ticks, and not elapsed time. The thread may be busy with another answer for seconds, although this
 * statement finished long ago.
 */
function watchForSlowness(onSlow: () => void): () => void {
  let ticks = 0
  const timer = setInterval(() => {
    ticks++
    if (ticks === SLOW_TICKS) onSlow()
  }, TICK_MS)
  return () => clearInterval(timer)
}

const OPENING_BRACKET = 0x5b
const OPENING_BRACE = 0x7b

/** Nested rows come as JSON. A bracket inside a string is counted too, which errs on the safe side. */
function objectsIn(chunk: Buffer): number {
  let objects = 0
  for (let at = 0; at < chunk.length; at++) {
    if (chunk[at] === OPENING_BRACKET || chunk[at] === OPENING_BRACE) objects++
  }
  return objects
}

const CANCEL_REQUEST = 80877102
const CANCEL_TIMEOUT_MS = 5000

/**
 * Postgres keeps running a statement whose client has disconnected. This function sends the protocol's cancel message,
 * which needs no free connection. It goes to the same IP address, because one host name may lead to several standbys.
 */
function requestCancel(client: pg.PoolClient, { remoteAddress, remotePort }: net.Socket): void {
  const message = Buffer.alloc(16)
  const words = [message.length, CANCEL_REQUEST, field(client, 'processID'), field(client, 'secretKey')]
  for (const [at, word] of words.entries()) message.writeInt32BE(Number(word), at * 4)
  const socket = remotePort
    ? net.connect(remotePort, remoteAddress)
    : net.connect(`${client.host}/.s.PGSQL.${client.port}`)
  socket.on('error', (error) => log.debug(`A statement could not be cancelled: ${messageOf(error)}`))
  socket.setTimeout(CANCEL_TIMEOUT_MS, () => socket.destroy())
  socket.resume().write(message)
}
