// Describes a node's errors without naming the node. Its URL may hold a key, even in the host name.
import { RpcError } from '@subsquid/rpc-client'
import { messageOf, SetupError } from '../../support/errors'
import { redact } from '../../support/log'

const METHOD_NOT_FOUND = -32601
const INVALID_PARAMS = -32602

/** No node gave a usable answer to one call, though they may serve others. */
export class CallFailedError extends SetupError {}

/** Whether the error concerns only one call, and does not mean that the nodes are unreachable. */
export function isCallError(error: unknown): boolean {
  return error instanceof RpcError || error instanceof CallFailedError
}

export function isUnsupported(error: unknown): boolean {
  return error instanceof RpcError && error.code === METHOD_NOT_FOUND
}

/** Whether the node will always refuse such a call, however often it is asked. */
export function isInvalid(error: RpcError): boolean {
  return error.code === METHOD_NOT_FOUND || error.code === INVALID_PARAMS
}

const IPV4_ADDRESS_AND_PORT = /\b(\d{1,3}\.){3}\d{1,3}(:\d+)?/g

export function withoutAddress(error: unknown, url: string): string {
  const { host, hostname, pathname, search, username, password } = new URL(url)
  const secrets = [host, hostname, pathname, search, username, password, ...pathname.split('/')].filter(
    (part) => part.length > 3,
  )
  const text = secrets.reduce((said, secret) => said.replaceAll(secret, '…'), redact(messageOf(error)))
  // A connection's error names the address that the host resolved to.
  return text.replace(IPV4_ADDRESS_AND_PORT, '…').slice(0, 300)
}

export function unreachable(chain: string, causes: string): SetupError {
  return new SetupError(`Can't reach a node of ${chain} (${causes}). Check its rpc, and that the node runs.`)
}
