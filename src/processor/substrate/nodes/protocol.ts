// Describes Substrate's JSON-RPC for a pool of nodes.
import { isInvalid, type Protocol } from '../../../rpc'
import { field, integerOf, isRecord, listOf } from '../../../support/values'
import { hexOf } from '../../../xcm/value'
import { isMissingBlock, lacksFunction } from './errors'

/** Checking each digit of a large value would cost as much as decoding it, and decoding stops at a wrong one. */
const isBytes = (value: unknown) => typeof value === 'string' && value.startsWith('0x') && value.length % 2 === 0
const isHash = (value: unknown) => hexOf(value)?.length === 66
const isHeader = (value: unknown) => isHash(field(value, 'parentHash')) && hexOf(field(value, 'number')) !== undefined
const orNull = (fits: (value: unknown) => boolean) => (value: unknown) => value === null || fits(value)

const ANSWERS: Record<string, ((value: unknown) => boolean) | undefined> = {
  system_chain: (value) => typeof value === 'string',
  system_properties: orNull(isRecord),
  eth_call: isBytes,
  chain_getHead: isHash,
  chain_getFinalizedHead: isHash,
  chain_getBlockHash: orNull(isHash),
  chain_getHeader: orNull(isHeader),
  chain_getBlock: orNull(
    (value) =>
      isHeader(field(field(value, 'block'), 'header')) && Array.isArray(field(field(value, 'block'), 'extrinsics')),
  ),
  state_call: isBytes,
  state_getRuntimeVersion: (value) => integerOf(field(value, 'specVersion')) !== undefined,
  state_getMetadata: isBytes,
  state_getStorage: orNull(isBytes),
  state_getKeysPaged: (value) => Array.isArray(value) && value.every(isBytes),
  state_queryStorageAt: (value) => listOf(value).length > 0 && Array.isArray(field(field(value, 0), 'changes')),
}

export const SUBSTRATE: Protocol = {
  isSensible({ method, params }, result) {
    if (method === 'chain_getBlockHash' && Array.isArray(params?.[0])) {
      // A node that does not accept a list of heights may read the list as one height.
      return [result].flat().every(orNull(isHash))
    }
    return ANSWERS[method]?.(result) ?? true
  },

  meaningOf({ method, params }, error) {
    if (isInvalid(error) || isMissingBlock(error)) return 'lack'
    if (method === 'chain_getBlockHash' && Array.isArray(params?.[0])) return 'lack'
    if (method === 'eth_call' || lacksFunction(error)) return 'answer'
    return 'fault'
  },
}
