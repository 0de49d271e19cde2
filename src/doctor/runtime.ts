// Finds what a node's runtime lacks, and which of the RPC methods that Waybill needs the node forbids.
import { RpcError } from '@subsquid/rpc-client'
import type { Runtime } from '@subsquid/substrate-runtime'
import { missingItemsOf } from '../mappings'
import type { Head } from '../processor/nodes/chain-nodes'
import { fetchPipelines, V16_REQUEST } from '../processor/substrate/blocks/pipelines'
import { isMissingBlock, lacksFunction } from '../processor/substrate/nodes/errors'
import type { Nodes } from '../processor/substrate/nodes/nodes'
import { CallFailedError } from '../rpc'
import { shapeOf } from '../scale/shape'
import type { ChainId } from '../xcm/chain'
import { fact, failure, type Finding, warning } from './findings'

const TRIES = 3

export function examineRuntime(chain: ChainId, runtime: Runtime, where: string): Finding[] {
  const subject = `Runtime ${runtime.specVersion}, ${where},`
  const gaps = missingItemsOf(shapeOf(runtime), chain)
  if (gaps.length === 0) return [fact(`${subject} has all that Waybill counts on.`)]
  return gaps.map((gap) => failure(`${subject} ${gap}. Upgrade Waybill.`))
}

export async function examineMethods(nodes: Nodes, runtime: Runtime, { hash }: Head): Promise<Finding[]> {
  const key = runtime.encodeStorageKey('System.Number')
  const needed = {
    chain_getBlock: [hash],
    state_queryStorageAt: [[key], hash],
    state_getKeysPaged: [key, 1, null, hash],
  }
  const findings: Finding[] = []
  for (const [method, params] of Object.entries(needed)) {
    if (await serves(nodes, method, params)) continue
    findings.push(failure(`The node doesn't serve ${method}. Allow that method, or use another node.`))
  }

  if (await fetchPipelines(nodes, hash)) {
    findings.push(fact('The node gives V16 metadata, by which general transactions are read.'))
  } else if (await serves(nodes, 'state_call', [...V16_REQUEST, hash])) {
    findings.push(fact('The runtime has no V16 metadata, which only general transactions of a later pipeline need.'))
  } else {
    const loss = 'so general transactions may be faults, with no signer'
    findings.push(
      warning(`The node doesn't serve state_call, which gives V16 metadata, ${loss}. Add a node that does.`),
    )
  }
  return findings
}

async function serves(nodes: Nodes, method: string, params: unknown[]): Promise<boolean> {
  try {
    await nodes.call(method, params, { tries: TRIES })
    return true
  } catch (error) {
    if (error instanceof RpcError) return lacksFunction(error) || isMissingBlock(error)
    if (error instanceof CallFailedError) return false
    throw error
  }
}
