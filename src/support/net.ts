import { once } from 'node:events'
import net from 'node:net'
import { codeOf, messageOf, RefusalError } from './errors'
import { DIGITS } from './values'

export const LOOPBACK = '127.0.0.1'

export function isPort(text: string): boolean {
  return DIGITS.test(text) && Number(text) < 65536
}

/**
 * Resolves to the port. With port 0, the system picks one. `flags` is the prefix of the flags that set the port and the
 * host, for use in an error.
 */
export async function listen(server: net.Server, port: number, host: string, flags = '--'): Promise<number> {
  try {
    await once(server.listen(port, host), 'listening')
  } catch (error) {
    if (codeOf(error) === 'EADDRINUSE') {
      throw new RefusalError(
        `Port ${port} on ${host} is already in use. Stop what uses it, or pass another ${flags}port.`,
      )
    }
    const flag = flags + (codeOf(error) === 'EACCES' ? 'port' : 'host')
    throw new RefusalError(`Can't listen on ${host}:${port} (${messageOf(error)}). Pass another ${flag}.`)
  }
  const address = server.address()
  return typeof address === 'object' && address ? address.port : port
}

/** Checks that a port is free, or finds one that is. */
export async function freePort(port = 0, host = LOOPBACK): Promise<number> {
  const server = net.createServer()
  const found = await listen(server, port, host)
  await once(server.close(), 'close')
  return found
}

/** Finds a free port other than `reserved`, which is kept for a part that has not started yet. */
export async function freePortBesides(reserved: number | undefined): Promise<number> {
  const port = await freePort()
  return port === reserved ? freePortBesides(reserved) : port
}

export function httpUrl(host: string, port: number): string {
  return `http://${net.isIPv6(host) ? `[${host}]` : host}:${port}`
}

const SECONDS = /^\d+(\.\d+)?$/

/** The header gives seconds, or a date. */
export function retryAfterMsOf(header: string | null | undefined, now = Date.now()): number | undefined {
  const text = header?.trim() ?? ''
  const waitMs = SECONDS.test(text) ? Number(text) * 1000 : Date.parse(text) - now
  return waitMs > 0 ? waitMs : undefined
}

/** Returns the cause of a failed `fetch`, with no part of its URL. */
export function fetchFailureOf(error: unknown): string {
  if (error instanceof Error && error.name === 'TimeoutError') return 'no answer in time'
  return `no connection (${codeOf(error instanceof Error ? error.cause : undefined) ?? 'the cause is not known'})`
}
