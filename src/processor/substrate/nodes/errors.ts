// What a Substrate node's errors mean.
import { RpcError } from '@subsquid/rpc-client'
import { isUnsupported } from '../../../rpc'
import { MissingBlockError } from '../../nodes/chain-nodes'

const LACKS_BLOCK = /unknown ?block|discarded|pruned|(block|header|state).* not found/i
const DROPPED_STATE = /discarded|pruned/i

export function isMissingBlock(error: unknown): boolean {
  if (error instanceof MissingBlockError) return true
  return error instanceof RpcError && LACKS_BLOCK.test(error.message) && !isUnsupported(error) && !lacksFunction(error)
}

const NO_SUCH_FUNCTION = /exported method .* is not found|function .* not found/i

/** The runtime has no such function for `state_call`. */
export function lacksFunction({ message }: RpcError): boolean {
  return NO_SUCH_FUNCTION.test(message)
}

/** Whether the node may have the block in a moment. */
export function mayBeLagging(error: unknown): boolean {
  return error instanceof RpcError && isMissingBlock(error) && !DROPPED_STATE.test(error.message)
}
