import { attempt } from './errors'

/** A file as any common editor or spreadsheet saves it. It must begin with an ASCII character. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes
  // UTF-16 without a byte-order mark shows by its zero byte.
  const isBigEndian = (first === 0xfe && second === 0xff) || first === 0
  const isLittleEndian = (first === 0xff && second === 0xfe) || second === 0
  if (isBigEndian) return new TextDecoder('utf-16be').decode(bytes)
  if (isLittleEndian) return new TextDecoder('utf-16le').decode(bytes)
  return attempt(() => new TextDecoder('utf-8', { fatal: true }).decode(bytes)) ?? Buffer.from(bytes).toString('latin1')
}
