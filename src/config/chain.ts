// One chain's settings. A processor imports only this file of the config, so that it doesn't load the parsers.
import type { Caps } from '../rpc'
import type { ChainId } from '../xcm/chain'

export interface ChainConfig {
  id: ChainId
  /** It replaces the name that Waybill knows, or that the chain's node tells. */
  name?: string
  /** The head is followed on the first that answers. History is read from all. */
  rpc: string[]
  /** For each URL of `rpc`, in its order. */
  caps?: Caps[]
  from?: number
  /** In place of `from`: a time, in milliseconds, whose first block the processor finds. */
  since?: number
  to?: number
  /** A dataset of SQD's Portal, which tells which blocks of history are worth reading. */
  portal?: string
  /** An SQD Network gateway, which does the same. */
  gateway?: string
  finalizedOnly?: boolean
  /** Whether readiness goes on without it. */
  optional?: boolean
}

export function nodesOf({ rpc, caps }: ChainConfig): (Caps & { url: string })[] {
  return rpc.map((url, at) => ({ url, ...caps?.[at] }))
}

/** The chain with only one of its nodes, by its place in `rpc` from 0. */
export function nodeAlone(chain: ChainConfig, at: number): ChainConfig {
  return {
    ...chain,
    rpc: chain.rpc.slice(at, at + 1),
    caps: chain.caps?.slice(at, at + 1),
    portal: undefined,
    gateway: undefined,
  }
}
