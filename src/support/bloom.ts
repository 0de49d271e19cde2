// Each Ethereum header has a `logsBloom`: a filter of 2,048 bits over the addresses and topics of the block's logs.
// If the filter lacks any bit of an item, no log of the block has that item. If it has them all, a log may have it.
import { keccak256 } from './abi'

/** Returns the three bits that an address or a topic sets. The first three pairs of bytes of its hash choose them. */
export function bloomBitsOf(item: string): bigint {
  const hash = Buffer.from(keccak256(item as `0x${string}`, 'bytes'))
  return [0, 2, 4].reduce((bits, at) => bits | (1n << BigInt(hash.readUInt16BE(at) % 2048)), 0n)
}
