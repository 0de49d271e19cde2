// Puts a message's bytes where real chains have them: in the sender's storage, and in the receiver's inherent.
import { groupBy, memoized } from '../../support/collections'
import { isRelay, paraIdOf } from '../../xcm/chain'
import type { Hex } from '../../xcm/value'
import type { Draft, Message } from '../chain/chain'
import { type Ballast, TRIE_NODES } from '../runtime/ballast'
import { palletItem } from '../runtime/encoding'

export interface Queued extends Message {
  /** The relay block that queued the message. */
  queuedAt: number
}

/** An HRMP page of the concatenated format. */
function pageOf(messages: Message[]): Hex {
  return `0x00${messages.map(({ bytes }) => bytes.slice(2)).join('')}`
}

const downwardEntry = ({ queuedAt, bytes }: Queued) => ({ sentAt: queuedAt, msg: bytes })

/** A relay's queue holds all that is not yet taken; a parachain's, only what this block sent. */
export function storeOutbound(draft: Draft, messages: Queued[]): void {
  const byRecipient = [...groupBy(messages, ({ to }) => paraIdOf(to))]
  if (isRelay(draft.chain.id)) {
    for (const [paraId, own] of byRecipient) storeDownward(draft, paraId, own.map(downwardEntry))
    return
  }
  const upward = messages.filter(({ to }) => isRelay(to)).map(({ bytes }) => bytes)
  const pages = byRecipient.flatMap(([recipient, own]) => (recipient === 0 ? [] : { recipient, data: pageOf(own) }))
  draft.store('ParachainSystem.UpwardMessages', upward)
  draft.store('ParachainSystem.HrmpOutboundMessages', pages)
}

function storeDownward(draft: Draft, paraId: number, entries: object[]): void {
  if (draft.chain.spec.runtime.hasStorageItem('Dmp.DownwardMessageQueues')) {
    return draft.store('Dmp.DownwardMessageQueues', entries, paraId)
  }
  // A reader uses the queue's bounds, so the first page can have any number.
  const firstFull = draft.height
  draft.store('Dmp.DownwardMessageQueueMeta', { firstFull, firstFree: firstFull + entries.length }, paraId)
  for (const [at, entry] of entries.entries()) {
    draft.store('Dmp.DownwardMessageQueuePages', entry, paraId, firstFull + at)
  }
}

const idleInherents = new WeakMap<Ballast, object>()

export function inherentOf({ chain, height }: Draft, arriving: Queued[], ballast?: Ballast): object {
  const bySender = [...groupBy(arriving, ({ from }) => paraIdOf(from))]
  if (isRelay(chain.id)) {
    const backedCandidates = bySender.map(([paraId, own]) => ({
      candidate: { descriptor: { paraId }, commitments: { upwardMessages: own.map(({ bytes }) => bytes) } },
    }))
    const all = [...backedCandidates, ...(ballast?.backedCandidates ?? [])]
    const call = palletItem('ParaInherent.enter', { data: { backedCandidates: all, bitfields: ballast?.bitfields } })
    // Reuse the encoding if the call is the same as before.
    return ballast && arriving.length === 0 ? memoized(idleInherents, ballast, () => call) : call
  }

  const downwardMessages = arriving.filter(({ from }) => isRelay(from)).map(downwardEntry)
  const pages = bySender.flatMap(([paraId, own]) =>
    paraId === 0 ? [] : { paraId, page: { sentAt: own[0]?.queuedAt, data: pageOf(own) } },
  )
  // Both shapes of the call are given; each runtime encodes the fields that it has.
  return palletItem('ParachainSystem.set_validation_data', {
    data: {
      validationData: { relayParentNumber: height - 1 },
      relayChainState: ballast && { trieNodes: TRIE_NODES },
      downwardMessages,
      horizontalMessages: pages.map(({ paraId, page }) => [paraId, [page]]),
    },
    inboundMessagesData: {
      downwardMessages: { fullMessages: downwardMessages },
      horizontalMessages: { fullMessages: pages.map(({ paraId, page }) => [paraId, page]) },
    },
  })
}
