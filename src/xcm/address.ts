import { encode } from '@subsquid/ss58-codec'
import { toBytes } from './bytes'
import type { ChainId } from './chain'
import { knownProfileOf } from './known-chains'
import type { Hex } from './value'

/**
 * Formats an account for a sentence. On a well-known chain the result is the chain's usual address, and otherwise it is
 * hex.
 */
export function addressOn(account: Hex, chain: ChainId): string {
  const prefix = knownProfileOf(chain).ss58Prefix
  const bytes = toBytes(account)
  return prefix !== null && bytes.length === 32 ? encode({ prefix, bytes }) : account
}
