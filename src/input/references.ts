// Reads a reference to a transfer: a hash, an id, an extrinsic's position or a block.
import type { Hex } from '../xcm/value'
import { looksLikeSs58 } from './accounts'
import { subjectOf } from './links'
import { InputError } from './text'

export interface BlockReference {
  kind: 'block' | 'extrinsic'
  /** The chain as the user typed it. Without a chain, the height is looked up on every chain. */
  chain: string | undefined
  height: number
  /** The extrinsic's place in the block. */
  index: number | undefined
}

export type Reference = { kind: 'hash'; key: Hex } | { kind: 'id'; key: string } | BlockReference

const HASH = /^(0x)?[0-9a-f]{64}$/
const TRANSFER_ID = /^\w+:\d+-\d{10}-\d{6}$/

/** Longer text can't be a chain's name and a height, and the patterns below would be slow on it. */
const LONGEST_PLACE = 100

// These patterns match an optional chain, followed by an extrinsic such as `26878097-3`, or by a block such as `123`,
// `#123` or `block 123`.
const EXTRINSIC = /^(?:(.*?)[\s#/@-]+)??(?:extrinsic\s*)?#?(\d{1,9})-(\d{1,5})$/
const BLOCK = /^(?:(.*?)[\s#/@-]+)??(?:block\s*)?#?(\d{1,9})$/

export function hashIn(text: string): Hex | undefined {
  const lower = text.toLowerCase()
  return HASH.test(lower) ? `0x${lower.slice(-64)}` : undefined
}

/** Text that matches no other form is treated as a transfer's id. */
export function referenceIn(subject: string): Reference {
  const text = subject.toLowerCase()
  const hash = hashIn(text)
  if (hash) return { kind: 'hash', key: hash }
  if (TRANSFER_ID.test(text) || text.length > LONGEST_PLACE) return { kind: 'id', key: text }

  const place = text.replaceAll(',', '')
  const [, chain, height, index] = EXTRINSIC.exec(place) ?? BLOCK.exec(place) ?? []
  if (!height) return { kind: 'id', key: text }
  const block = { chain: chain || undefined, height: Number(height) }
  return index ? { kind: 'extrinsic', ...block, index: Number(index) } : { kind: 'block', ...block, index: undefined }
}

/** Matches hex after `0x`, or bare hex that is too long to be an id. */
const MEANT_AS_HASH = /^(?:0x([0-9a-f]*)|([0-9a-f]{16,}))$/i

/** Matches a hash or an address that a page has shortened, such as `0x12ab…9f` or `15oF4...6Sp5`. */
const SHORTENED = /^\w{4,40}(…|\.{2,})\w*$/

/** Matches text that is too long for a symbol, has only the letters of SS58, and has the wrong length for an address. */
const MEANT_AS_SS58 = /^([1-9A-HJ-NP-Za-km-z]{20,45}|[1-9A-HJ-NP-Za-km-z]{51,})$/

/** Returns a sentence if the text is meant as a hash or an address, but is not a whole one. */
export function problemWith(subject: string): string | null {
  if (SHORTENED.test(subject)) return 'This hash or address is shortened. Copy all of it from the page that shows it.'
  const digits = MEANT_AS_HASH.exec(subject)?.slice(1).join('').length
  if (digits === 40 || digits === 64) return null
  if (digits !== undefined) {
    return `This has ${digits} hex digits, but a hash has 64 and an EVM address has 40. Copy all of it again.`
  }
  if (!MEANT_AS_SS58.test(subject)) return null
  return `This has ${subject.length} characters, but an address has 46 to 50. Copy all of it again.`
}

function assertWhole(subject: string, name: string): void {
  const digits = MEANT_AS_HASH.exec(subject)?.slice(1).join('')
  if (digits !== undefined && digits.length !== 64) {
    throw new InputError(`${name} is not a hash: its length is ${digits.length} hex digits, not 64. Paste all of it.`)
  }
}

export function readHash(given: string, name: string): Hex {
  const subject = subjectOf(given, name)
  assertWhole(subject, name)
  const hash = hashIn(subject)
  if (hash) return hash
  throw new InputError(`${name} is not a hash. Give 32 bytes of hex.`)
}

/**
 * Reads the argument of `track`. A block would match many senders' transfers, so it is treated as an id, which matches
 * no transfer.
 */
export function readReference(given: string, name: string): Reference {
  const subject = subjectOf(given, name)
  assertWhole(subject, name)
  if (looksLikeSs58(subject)) {
    throw new InputError(`${name} is an address. Ask accountHistory for it, or give a transfer's hash.`)
  }
  const reference = referenceIn(subject)
  return reference.kind === 'block' ? { kind: 'id', key: subject.toLowerCase() } : reference
}
