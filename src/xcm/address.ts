import { encode } from '@subsquid/ss58-codec'
import { toBytes } from './bytes'
import type { ChainId } from './chain'
import { knownProfileOf } from './known-chains'
import type { Hex } from './value'

/** For sentences: as a well-known chain's users write it, and else in hex. */
export function addressOn(account: Hex, chain: ChainId): string {
  const prefix = knownProfileOf(chain).ss58Prefix
  const bytes = toBytes(account)
  return prefix !== null && bytes.length === 32 ? encode({ prefix, bytes }) : account
}
