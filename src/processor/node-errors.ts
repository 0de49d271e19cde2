// What a node's refusals mean, and how to word them without naming the node: its URL may hold a key, even in its host.
import { RpcError } from '@subsquid/rpc-client'
import type { ChainConfig } from '../config'
import { messageOf, SetupError } from '../support/errors'
import { redact } from '../support/log'

/** The node doesn't have a block, or its state: it is pruned, behind, or on another fork. */
export class MissingBlockError extends Error {}

export function isMissingBlock(error: unknown): boolean {
  const isSaid =
    error instanceof RpcError && /unknown ?block|discarded|pruned|(block|header|state).* not found/i.test(error.message)
  return isSaid || error instanceof MissingBlockError
}

export function isUnsupported(error: unknown): boolean {
  return error instanceof RpcError && error.code === -32601
}

export function withoutAddress(error: unknown, url: string): string {
  const { host, hostname, pathname, search, username, password } = new URL(url)
  const secrets = [host, hostname, pathname, search, username, password, ...pathname.split('/')].filter(
    (part) => part.length > 3,
  )
  const text = secrets.reduce((said, secret) => said.replaceAll(secret, '…'), redact(messageOf(error)))
  // A connection's error names the address that the host resolved to.
  return text.replace(/\b(\d{1,3}\.){3}\d{1,3}(:\d+)?/g, '…').slice(0, 300)
}

export function unreachable({ id }: ChainConfig, causes: string): SetupError {
  return new SetupError(`Can't reach a node of ${id} (${causes}). Check its rpc, and that the node runs.`)
}
