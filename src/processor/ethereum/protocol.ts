// Describes Ethereum's JSON-RPC for a pool of nodes, and defines the forms of its answers.
import { RpcError } from '@subsquid/rpc-client'
import * as z from 'zod'
import { isInvalid, type Precondition, type Protocol, type RpcCall } from '../../rpc'

const HEX = /^0x[0-9a-f]*$/i
const QUANTITY = /^0x[0-9a-f]+$/i

const hex = z.string().regex(HEX).toLowerCase()
const quantity = z.string().regex(QUANTITY)
const integer = quantity.transform(Number)
const amount = quantity.transform(BigInt)

export const header = z
  .object({ number: integer, hash: hex, parentHash: hex, timestamp: integer, logsBloom: amount.nullish() })
  .transform(({ number, timestamp, ...rest }) => ({ height: number, time: timestamp * 1000, ...rest }))

const log = z.object({ address: hex, topics: z.array(hex), data: hex, logIndex: integer })

export const foundLogs = z.array(
  z.object({
    address: hex,
    blockNumber: integer,
    blockHash: hex,
    transactionHash: hex,
    removed: z.boolean().nullish(),
  }),
)

export const transaction = z.object({ hash: hex, from: hex, to: hex.nullish(), value: amount, input: hex })

export const receipt = z.object({
  transactionHash: hex,
  blockHash: hex,
  gasUsed: amount,
  effectiveGasPrice: amount,
  logs: z.array(log),
})

export type Header = z.infer<typeof header>
export type FoundLog = z.infer<typeof foundLogs>[number]

const ANSWERS: Record<string, z.ZodType | undefined> = {
  eth_chainId: integer,
  eth_getBlockByNumber: header.nullable(),
  eth_getBlockByHash: header.nullable(),
  eth_getLogs: foundLogs,
  eth_getTransactionByHash: transaction.nullable(),
  eth_getTransactionReceipt: receipt.nullable(),
  eth_getBlockReceipts: z.array(receipt).nullable(),
  eth_call: hex,
}

const LACKS_BLOCK = /unknown block|(block|header).* not found|beyond (the )?current head|indexing is in progress/i
const DROPPED_HISTORY = /pruned|history.* (unavailable|not available)/i
/** The error code that EIP-4444 gives to a block that the node has dropped. */
const EXPIRED = 4444
const TOO_MANY_LOGS =
  /range|more than [\d,]+ (results|logs)|too many (logs|results|blocks)|(response|reply|query).*(size|too (big|large)|time)/i
const RATE_LIMIT = /rate.?limit|too many requests|per (second|minute)/i
const REVERT = /revert|vm exception|invalid opcode|out of gas/i

/** Whether the node may have the block in a moment. */
export function mayBeLagging(error: unknown): boolean {
  return error instanceof RpcError && LACKS_BLOCK.test(error.message)
}

export function isPruned(error: unknown): boolean {
  return error instanceof RpcError && (error.code === EXPIRED || DROPPED_HISTORY.test(error.message))
}

export const FINALIZED_HEADER: RpcCall = { method: 'eth_getBlockByNumber', params: ['finalized', false] }

export function hasFinalized(height: number): Precondition {
  return {
    call: FINALIZED_HEADER,
    errorIn(result) {
      const finalized = header.safeParse(result).data?.height ?? 0
      if (finalized >= height) return undefined
      // Use a node's own wording for a missing block, so that the caller waits as it does for any lagging node.
      const message = `block ${height} not found: the node that answered has finalized only block ${finalized}`
      return new RpcError({ code: 0, message })
    },
  }
}

export const ETHEREUM_RPC: Protocol = {
  isSensible: ({ method }, result) => ANSWERS[method]?.safeParse(result).success ?? true,
  asksTooMuch: ({ method }, { message }) =>
    method === 'eth_getLogs' && TOO_MANY_LOGS.test(message) && !RATE_LIMIT.test(message),
  meaningOf(call, error) {
    if (call.method === 'eth_call' && REVERT.test(error.message)) return 'answer'
    const isLack = isInvalid(error) || mayBeLagging(error) || isPruned(error) || this.asksTooMuch?.(call, error)
    return isLack ? 'lack' : 'fault'
  },
}
