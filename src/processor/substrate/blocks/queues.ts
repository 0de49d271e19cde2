// Reads the bytes of messages, which events don't carry. The sender's storage has the bytes, and so do the receiver's
// inherents.
import type { Runtime } from '@subsquid/substrate-runtime'
import { type ChainEvent, downwardRecipients, type QueuedMessage } from '../../../mappings'
import { decodeMessage, decodePage, type Message } from '../../../scale/messages'
import { field, integerOf, listOf } from '../../../support/values'
import { hashOf, toBytes } from '../../../xcm/bytes'
import { type ChainId, isRelay, neighbour, relayOf } from '../../../xcm/chain'
import { isTooDeep, readProgram, topicOf } from '../../../xcm/program'
import { hexOf } from '../../../xcm/value'
import { type BlockRef, readTogether } from '../state/storage'
import { readQueuedDownward } from './downward-queue'

const OUTBOUND_QUEUES = ['ParachainSystem.UpwardMessages', 'ParachainSystem.HrmpOutboundMessages']

function queuedMessageOf(
  { bytes, xcm, isWhole }: Message,
  from: ChainId,
  to: ChainId,
  queuedAt: number | undefined,
): QueuedMessage {
  const program = xcm === undefined ? null : readProgram(xcm, to)
  const topic = program && topicOf(program)
  return {
    from,
    to,
    bytes,
    program,
    topic,
    hash: hashOf(toBytes(bytes)),
    queuedAt: queuedAt ?? null,
    isWhole: isWhole && !isTooDeep(program ?? []),
  }
}

export async function readOutbound(block: BlockRef, events: ChainEvent[]): Promise<QueuedMessage[]> {
  const { chain, runtime } = block
  if (isRelay(chain)) return readDownward(block, downwardRecipients(events, chain))

  const [upward, horizontal] = await readTogether(block, OUTBOUND_QUEUES)
  const pages = listOf(horizontal).flatMap((page) => {
    const to = neighbour(chain, integerOf(field(page, 'recipient')) ?? 0)
    const messages = decodePage(runtime, hexOf(field(page, 'data')) ?? '0x')
    return messages.map((message) => queuedMessageOf(message, chain, to, undefined))
  })
  return [...upwardMessagesOf(upward, chain, runtime), ...pages]
}

async function readDownward(block: BlockRef, recipients: number[]): Promise<QueuedMessage[]> {
  const { chain, runtime } = block
  const queued = await readQueuedDownward(block, recipients)
  return recipients.flatMap((paraId, index) =>
    (queued[index] ?? []).flatMap((entry) => downwardMessageOf(entry, neighbour(chain, paraId), runtime)),
  )
}

function downwardMessageOf(entry: unknown, to: ChainId, runtime: Runtime): QueuedMessage[] {
  const bytes = hexOf(field(entry, 'msg'))
  return bytes
    ? [queuedMessageOf(decodeMessage(runtime, bytes), relayOf(to), to, integerOf(field(entry, 'sentAt')))]
    : []
}

function upwardMessagesOf(list: unknown, from: ChainId, runtime: Runtime): QueuedMessage[] {
  const entries = listOf(list).map((entry) => hexOf(entry) ?? '0x')
  // An empty entry ends the messages; signals to the relay follow it.
  const messages = entries.includes('0x') ? entries.slice(0, entries.indexOf('0x')) : entries
  return messages.map((bytes) => queuedMessageOf(decodeMessage(runtime, bytes), from, relayOf(from), undefined))
}

/** Returns the messages that a relay block receives, from the arguments of `ParaInherent.enter`. */
export function inboundOfRelay(args: unknown, relay: ChainId, runtime: Runtime): QueuedMessage[] {
  return listOf(field(field(args, 'data'), 'backedCandidates')).flatMap((backed) => {
    const candidate = field(backed, 'candidate')
    const from = neighbour(relay, integerOf(field(field(candidate, 'descriptor'), 'paraId')) ?? 0)
    return upwardMessagesOf(field(field(candidate, 'commitments'), 'upwardMessages'), from, runtime)
  })
}

/**
 * Returns the messages that a parachain block receives, from the arguments of `ParachainSystem.set_validation_data`.
 */
export function inboundOfParachain(args: unknown, chain: ChainId, runtime: Runtime): QueuedMessage[] {
  const data = field(args, 'inboundMessagesData', 'data')
  const listed = (name: string) => listOf(field(field(data, name), 'fullMessages') ?? field(data, name))

  const horizontal = listed('horizontalMessages').flatMap((entry) => {
    const from = neighbour(chain, integerOf(field(entry, 0)) ?? 0)
    // In newer runtimes an entry has one page. In older runtimes it has all pages of one sender.
    return [field(entry, 1)].flat().flatMap((page: unknown) => {
      const messages = decodePage(runtime, hexOf(field(page, 'data')) ?? '0x')
      return messages.map((message) => queuedMessageOf(message, from, chain, integerOf(field(page, 'sentAt'))))
    })
  })
  return [...listed('downwardMessages').flatMap((entry) => downwardMessageOf(entry, chain, runtime)), ...horizontal]
}
