// Finds the runtime of each finalized block with few calls. Versions only rise, so a range whose two ends have the same
// version has one runtime.
import { Runtime } from '@subsquid/substrate-runtime'
import * as z from 'zod'
import type { Hex } from '../../../xcm/value'
import { MissingBlockError } from '../../nodes/chain-nodes'
import { furthestWhere, type Span } from '../../nodes/heights'
import type { Nodes } from './nodes'

const runtimeVersion = z.object({
  specName: z.string(),
  specVersion: z.number(),
  implName: z.string(),
  implVersion: z.number(),
})

/** A range of blocks with one runtime. */
export interface RuntimeRange extends Span {
  runtime: Runtime
}

export async function hashAt(nodes: Nodes, height: number): Promise<Hex> {
  const hash = await nodes.call<Hex | null>('chain_getBlockHash', [height])
  if (!hash) throw new MissingBlockError(`the node has no block ${height}`)
  return hash
}

/** A block runs the code that its parent left in the state. */
export async function versionAt(nodes: Nodes, height: number) {
  const state = await hashAt(nodes, Math.max(height - 1, 0))
  return { state, ...runtimeVersion.parse(await nodes.call('state_getRuntimeVersion', [state])) }
}

/** The runtime that a block's state holds. */
export async function runtimeIn(nodes: Nodes, state: Hex): Promise<Runtime> {
  const version = runtimeVersion.parse(await nodes.call('state_getRuntimeVersion', [state]))
  const { lastRuntime } = nodes
  if (lastRuntime?.specName === version.specName && lastRuntime.specVersion === version.specVersion) return lastRuntime
  return new Runtime(version, await nodes.call<Hex>('state_getMetadata', [state]))
}

/**
 * Returns the range with one runtime that goes from `start` towards `limit`, upwards or downwards. The range never
 * passes `limit`.
 */
export async function runtimeRangeAt(
  nodes: Nodes,
  start: number,
  limit: number,
  known?: Runtime,
): Promise<RuntimeRange> {
  const [{ state, ...version }, last] = await Promise.all([versionAt(nodes, start), versionAt(nodes, limit)])
  const isSame = (other: { specName: string; specVersion: number }) =>
    other.specName === version.specName && other.specVersion === version.specVersion
  const end = isSame(last)
    ? limit
    : await furthestWhere(start, limit, async (height) => isSame(await versionAt(nodes, height)))
  const blocks = { from: Math.min(start, end), to: Math.max(start, end) }
  const decoded = [known, nodes.lastRuntime].find((runtime) => runtime && isSame(runtime))
  nodes.lastRuntime = decoded ?? new Runtime(version, await nodes.call<Hex>('state_getMetadata', [state]))
  return { ...blocks, runtime: nodes.lastRuntime }
}
