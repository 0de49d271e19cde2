// Most of a block is only stepped over, which reads few of its bytes. So a node's hex is not decoded whole.
import type { Hex } from '../xcm/value'

/** What a walk needs of its input. A `Buffer` is one. */
export interface Bytes {
  readonly length: number
  /** None beyond the end. */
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
