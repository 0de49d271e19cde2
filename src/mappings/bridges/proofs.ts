// Reads the gateway's log and its block from the proof that a relayer submits to Bridge Hub. The hub has already
// checked the log's address.
import { RLP } from '@ethereumjs/rlp'
import type { ProvenSend } from '../../observations'
import type { Call } from '../../scale/calls'
import { attempt } from '../../support/errors'
import { field, integerOf, isRecord } from '../../support/values'
import { toBytes, toHex } from '../../xcm/bytes'
import { type Hex, hexOf, payloadOf } from '../../xcm/value'

export interface Proof {
  block: number
  time: number
  /** The log's data, in words of 32 bytes. */
  words: Hex[]
}

// The positions of fields in Ethereum's header.
const NUMBER = 8
const TIMESTAMP = 11

// The positions of words in version 2's `OutboundMessageAccepted`: the payload's offset, and the fields of the payload.
const PAYLOAD = 1
const ORIGIN = 0
const RELAYER_FEE = 6

const EVM_WORD = /.{64}/g

/** Returns undefined if the call or its header has an unknown form. */
export function proofIn(call: Call | undefined): Proof | undefined {
  const proven = field(call?.args, 'event', 'message')
  const data = hexOf(field(field(proven, 'eventLog'), 'data'))
  const header = payloadOf(field(field(field(proven, 'proof'), 'executionProof'), 'executionHeader'))
  const [block, seconds] = numberAndTimeIn(header)
  if (data === undefined || block === undefined || seconds === undefined) return undefined
  return { block, time: seconds * 1000, words: (data.slice(2).match(EVM_WORD) ?? []).map((word) => `0x${word}`) }
}

/** From Ethereum's Glamsterdam fork on, the header is raw RLP. */
function numberAndTimeIn(header: unknown): (number | undefined)[] {
  const block = integerOf(field(header, 'blockNumber'))
  if (block !== undefined) return [block, integerOf(field(header, 'timestamp'))]
  const decoded = (isRecord(header) ? Object.values(header) : [header]).map((part) =>
    attempt(() => RLP.decode(toBytes(hexOf(part) ?? '0x'))),
  )
  const fields = decoded.find((each) => Array.isArray(each) && each.length > TIMESTAMP)
  return [NUMBER, TIMESTAMP].map((at) => {
    const bytes = field(fields, at)
    return bytes instanceof Uint8Array && bytes.length > 0 && bytes.length <= 5 ? Number(toHex(bytes)) : undefined
  })
}

export function provenSendOf({ block, time, words }: Proof, isV2: boolean): ProvenSend {
  const payload = isV2 ? words.slice(Number(words[PAYLOAD] ?? Infinity) / 32) : []
  const origin = payload[ORIGIN]
  const fee = payload[RELAYER_FEE]
  if (!origin || !fee) return { block, time, sender: null, relayerFee: null }
  return { block, time, sender: `0x${origin.slice(-40)}`, relayerFee: String(BigInt(fee)) }
}
