// Decodes XCM with a block's own runtime. A message that can't be decoded is kept as bytes.
import { TypeKind } from '@subsquid/scale-codec'
import type { Runtime } from '@subsquid/substrate-runtime'
import { attempt } from '../support/errors'
import { toBytes, toHex } from '../xcm/bytes'
import { UNKNOWN_INSTRUCTION } from '../xcm/program'
import type { Hex } from '../xcm/value'
import { Walker } from './walker'

export interface Message {
  bytes: Hex
  /** The versioned program. It is undefined if this runtime can decode no part of it. */
  xcm: unknown
  isWhole: boolean
}

/** Queues accept messages of about 100 KB at most. A message over this limit is kept, but not decoded. */
const MAX_MESSAGE_BYTES = 256 * 1024

const xcmTypes = new WeakMap<Runtime, number>()

/** Returns -1 if the runtime has no such type. */
export function xcmTypeOf(runtime: Runtime): number {
  let type = xcmTypes.get(runtime)
  if (type === undefined) {
    const send = runtime.calls.definitions['PolkadotXcm.send'] ?? runtime.calls.definitions['XcmPallet.send']
    const byCall = send?.fields.find(({ name }) => name === 'message')?.type
    type = byCall ?? runtime.description.types.findIndex(({ path }) => path?.at(-1) === 'VersionedXcm')
    xcmTypes.set(runtime, type)
  }
  return type
}

/** Decodes the program at the start of these bytes, and ignores whatever follows it. */
export function decodeLeadingProgram(runtime: Runtime, bytes: Hex): unknown {
  return attempt(() => Walker.of(runtime).read(xcmTypeOf(runtime), toBytes(bytes), 0)[0])
}

export function decodeMessage(runtime: Runtime, bytes: Hex): Message {
  const body = toBytes(bytes)
  if (body.length > MAX_MESSAGE_BYTES) return { bytes, xcm: undefined, isWhole: false }
  const [xcm, end] = attempt(() => Walker.of(runtime).read(xcmTypeOf(runtime), body, 0)) ?? []
  return end === body.length ? { bytes, xcm, isWhole: true } : { bytes, xcm: salvage(runtime, body), isWhole: false }
}

/** From version 2 on a message is a list, so the instructions before the first unknown one can still be shown. */
function salvage(runtime: Runtime, body: Buffer): unknown {
  const walker = Walker.of(runtime)
  const versions = walker.types[xcmTypeOf(runtime)]
  const version = versions?.kind === TypeKind.Variant ? versions.variants[body[0] ?? -1] : undefined
  const list = version?.kind === 'value' ? walker.types[version.type] : undefined
  if (list?.kind !== TypeKind.Sequence) return undefined

  const instructions: unknown[] = []
  let at = 1
  attempt(() => {
    const [count, first] = walker.open(body, at)
    for (at = first; instructions.length < count;) {
      ;[instructions[instructions.length], at] = walker.read(list.type, body, at)
    }
  })
  const rest = { __kind: UNKNOWN_INSTRUCTION, bytes: toHex(body.subarray(at)) }
  return instructions.length > 0 ? [...instructions, rest] : undefined
}

const CONCATENATED = 0
const LENGTH_PREFIXED = 3

/**
 * Decodes the messages in an HRMP page. If a message can't be decoded, the rest of the page counts as one broken
 * message, because the chain drops all of it.
 */
export function decodePage(runtime: Runtime, page: Hex): Message[] {
  const body = toBytes(page)
  const walker = Walker.of(runtime)
  const boundsAt = (at: number): [number, number] => {
    if (body[0] === CONCATENATED) return [at, walker.skip(xcmTypeOf(runtime), body, at)]
    const [length, start] = walker.open(body, at)
    return [start, length > 0 ? start + length : body.length]
  }
  // The other formats hold blobs and channel signals, which are not XCM.
  const messages: Message[] = []
  for (let at = 1; at < body.length && (body[0] === CONCATENATED || body[0] === LENGTH_PREFIXED);) {
    const [start, end] = attempt(() => boundsAt(at)) ?? [at, body.length]
    messages.push(decodeMessage(runtime, toHex(body.subarray(start, end))))
    at = end
  }
  return messages
}
