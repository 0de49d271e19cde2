// One chain's settings. A processor imports only this file of the config, so that it doesn't load the parsers.
import type { Caps } from '../rpc'
import type { ChainId } from '../xcm/chain'

export interface ChainConfig {
  id: ChainId
  /** This name replaces the name that Waybill knows, or that the chain's node reports. */
  name?: string
  /**
   * The nodes' URLs. The processor follows the head on the first node that answers, and reads history from all of them.
   */
  rpc: string[]
  /** The caps of each URL in `rpc`, in the same order. */
  caps?: Caps[]
  from?: number
  /** A time in milliseconds, which replaces `from`. The processor finds the first block at or after that time. */
  since?: number
  to?: number
  /** A dataset of SQD's Portal, which tells which blocks of history are worth reading. */
  portal?: string
  /** An SQD Network gateway, which serves the same purpose as `portal`. */
  gateway?: string
  finalizedOnly?: boolean
  /** Whether `/ready` ignores this chain. */
  optional?: boolean
  /** `false` turns off the reading of the chain's supplies and reserves. */
  audit?: boolean
  /** The assets that the chain is known to mint without a message. Such a mint is a finding, but raises no alarm. */
  expectedMints?: string[]
}

export function nodesOf({ rpc, caps }: ChainConfig): (Caps & { url: string })[] {
  return rpc.map((url, at) => ({ url, ...caps?.[at] }))
}

/** Returns the chain's settings with only one of its nodes. `at` is the node's position in `rpc`, counted from 0. */
export function nodeAlone(chain: ChainConfig, at: number): ChainConfig {
  return {
    ...chain,
    rpc: chain.rpc.slice(at, at + 1),
    caps: chain.caps?.slice(at, at + 1),
    portal: undefined,
    gateway: undefined,
  }
}
