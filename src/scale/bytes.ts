// Reads bytes directly from a node's hex. Most of a block is only skipped, which reads few of its bytes, so decoding
// all of the hex would be wasteful.
import type { Hex } from '../xcm/value'

/** The input that the decoder needs. A `Buffer` fits this interface. */
export interface Bytes {
  readonly length: number
  /** Returns undefined beyond the end. */
  at(offset: number): number | undefined
  subarray(start: number, end: number): Buffer
}

const PREFIX = '0x'.length

/** Each digit's value by its character code. Any other character makes its byte negative. */
const DIGIT_VALUES = Int16Array.from({ length: 128 }, (_, code) => {
  const value = parseInt(String.fromCharCode(code), 16)
  return Number.isNaN(value) ? -256 : value
})

export class HexBytes implements Bytes {
  readonly length: number

  constructor(private readonly hex: Hex) {
    this.length = (hex.length - PREFIX) >> 1
  }

  at(offset: number): number | undefined {
    if (offset >= this.length) return undefined
    const high = DIGIT_VALUES[this.hex.charCodeAt(PREFIX + 2 * offset)] ?? -256
    const low = DIGIT_VALUES[this.hex.charCodeAt(PREFIX + 2 * offset + 1)] ?? -256
    const byte = high * 16 + low
    return byte < 0 ? undefined : byte
  }

  subarray(start: number, end: number): Buffer {
    return Buffer.from(this.hex.slice(PREFIX + 2 * start, PREFIX + 2 * end), 'hex')
  }
}
