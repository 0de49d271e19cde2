import { blake2b } from '@noble/hashes/blake2b'
import type { Hex } from './value'

export function toBytes(hex: Hex): Buffer {
  return Buffer.from(hex.slice(2), 'hex')
}

export function toHex(bytes: Uint8Array): Hex {
  return `0x${Buffer.from(bytes).toString('hex')}`
}

/** Blake2b-256, which names messages, extrinsics and derived accounts. */
export function hashOf(bytes: Uint8Array): Hex {
  return toHex(blake2b(bytes, { dkLen: 32 }))
}

export const ZERO_HASH: Hex = toHex(new Uint8Array(32))

/** The longest name or symbol that is kept. Some registries take any length. */
const MAX_TEXT_BYTES = 256

/** Decodes bytes that a chain uses as text. They can be anything, and NUL is removed because Postgres refuses it. */
export function textOf(hex: Hex): string {
  return toBytes(hex).subarray(0, MAX_TEXT_BYTES).toString('utf8').replaceAll('\0', '\ufffd')
}
