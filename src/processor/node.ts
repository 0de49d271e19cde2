import { RpcClient } from '@subsquid/rpc-client'
import type { ChainConfig } from '../config'
import { messageOf, SetupError } from '../support/errors'
import { toBytes } from '../xcm/bytes'
import { field, type Hex, hexOf } from '../xcm/value'

const TIMEOUT_MS = 10_000

/** The storage key of `ParachainInfo.ParachainId`. */
const PARACHAIN_ID = '0x0d715f2646c8f85767b5d2764bb2782604a74d81251e398fd8a0a4d55023bb3f'

/** A connection for small questions that should fail fast. The processor's own client retries without end. */
export class ChainNode {
  private constructor(
    readonly url: string,
    readonly genesis: Hex,
    private readonly rpc: RpcClient,
  ) {}

  /** The first of the chain's nodes that answers. */
  static async connect(chain: ChainConfig): Promise<ChainNode> {
    const failures = []
    for (const url of chain.rpc) {
      const rpc = new RpcClient({ url, requestTimeout: TIMEOUT_MS, retryAttempts: 0, log: null })
      try {
        // The client would try a refused WebSocket again and again, and say nothing.
        const refused = new Promise((_, reject) => rpc.addResetListener(() => reject(new Error('connection failed'))))
        const genesis = hexOf(await inTime(Promise.race([rpc.call<unknown>('chain_getBlockHash', [0]), refused])))
        if (genesis) return new ChainNode(url, genesis, rpc)
        throw new Error('it names no genesis block')
      } catch (error) {
        rpc.close()
        failures.push(`${url} (${messageOf(error)})`)
      }
    }
    throw unreachable(chain, failures.join(', '))
  }

  async finalized(): Promise<{ height: number; hash: Hex }> {
    const hash = hexOf(await inTime(this.rpc.call<unknown>('chain_getFinalizedHead')))
    const number = hexOf(field(await inTime(this.rpc.call<unknown>('chain_getHeader', [hash])), 'number'))
    if (!hash || !number) throw new Error('it names no finalized block')
    return { height: Number(number), hash }
  }

  close(): void {
    this.rpc.close()
  }

  /** None for a relay chain, and for a node that doesn't tell. */
  async paraId(block: Hex): Promise<number | undefined> {
    const stored = hexOf(await inTime(this.rpc.call<unknown>('state_getStorage', [PARACHAIN_ID, block])))
    return stored?.length === 10 ? toBytes(stored).readUInt32LE() : undefined
  }
}

export function unreachable(chain: ChainConfig, where: string): SetupError {
  return new SetupError(`Can't reach a node of ${chain.id} at ${where}. Check its rpc, and that the node runs.`)
}

/** The client's timeout doesn't cover a WebSocket's handshake. */
function inTime<Value>(request: Promise<Value>): Promise<Value> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`no answer in ${TIMEOUT_MS / 1000} seconds`)), TIMEOUT_MS)
    void request.then(resolve, reject).finally(() => clearTimeout(timer))
  })
}
