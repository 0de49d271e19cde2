// Turns a user's file into text. It is read as UTF-8 unless it begins with the byte-order mark of UTF-16.
import type { Transform } from 'node:stream'
import { decodeBuffer, DecodeStream } from 'encoding-sniffer'

/** A byte-order mark has three bytes at most. With more, the library would look for the encoding of a web page. */
const OPTIONS = { defaultEncoding: 'utf-8', maxBytes: 3 }

/** The fix for a file that has zero bytes, as UTF-16 without its mark does. */
export const SAVE_AS_UTF8 = 'Save it as UTF-8, or as UTF-16 with a byte-order mark.'

export function decodeText(bytes: Uint8Array): string {
  return decodeBuffer(Buffer.from(bytes), OPTIONS)
}

export function textDecoderStream(): Transform {
  return new DecodeStream(OPTIONS)
}
