import type { RpcError } from '@subsquid/rpc-client'
import type { RpcCall } from './transport/connection'

/**
 * `answer` means that any node would give the same error. `lack` means that this node lacks data which another may
 * have. `fault` means that the node has a problem, and the same call may succeed later.
 */
export type ErrorMeaning = 'answer' | 'lack' | 'fault'

/** Describes one kind of chain's JSON-RPC for the pool. */
export interface Protocol {
  isSensible(call: RpcCall, result: unknown): boolean
  meaningOf(call: RpcCall, error: RpcError): ErrorMeaning
  /**
   * Whether an error that looks like a limit on the node's rate or replies is really caused by this call asking for too
   * much.
   */
  asksTooMuch?(call: RpcCall, error: RpcError): boolean
}
