import type { RpcError } from '@subsquid/rpc-client'
import type { RpcCall } from './transport/connection'

/**
 * `answer`: any node would say the same. `lack`: this node lacks what another may have.
 * `fault`: the node is in trouble, and the same call may pass later.
 */
export type ErrorMeaning = 'answer' | 'lack' | 'fault'

/** What a pool must be told about its kind of chain. */
export interface Protocol {
  isSensible(call: RpcCall, result: unknown): boolean
  meaningOf(call: RpcCall, error: RpcError): ErrorMeaning
  /** Whether an error that reads as a limit on the node's rate or replies is about what this call asks for. */
  asksTooMuch?(call: RpcCall, error: RpcError): boolean
}
