// Joins the two sides of a bridge. A lane's nonce, unlike a hash or a topic, names one message.
import {
  BRIDGE_EXECUTION,
  type Commitment,
  type Executed,
  type Observation,
  ofKind,
  type Receipt,
  type Sent,
} from '../../observations'
import { groupBy } from '../../support/collections'
import { isEthereum } from '../../xcm/chain'
import type { Hop } from './hops'

export function bridgeHopsOf(observations: Observation[]): Hop[] {
  const isBridge = ({ transport }: Sent | Executed) => transport === 'BRIDGE'
  const imports = ofKind(observations, 'executed').filter(isBridge)
  const importsByLane = groupBy(imports, laneKeyOf)
  const commitments = groupBy(ofKind(observations, 'commitment'), ({ chain, messageId }) => `${chain} ${messageId}`)
  const receipts = groupBy(ofKind(observations, 'receipt'), ({ chain, nonce }) => `${chain} ${nonce}`)

  const exports = ofKind(observations, 'sent').filter(isBridge)
  const hops = exports.map((sent): Hop => {
    const ends = { first: sent, from: sent.chain, to: sent.to, sent }
    if (!isEthereum(sent.to ?? '')) {
      const execution = takeFirst(
        importsByLane.get(laneKeyOf(sent)),
        ({ time }) => (time ?? Infinity) >= (sent.time ?? 0),
      )
      return { ...ends, execution, crossing: sent.crossing ?? undefined }
    }
    const numbered = takeFirst<Commitment>(commitments.get(`${sent.chain} ${sent.messageId}`), ({ id }) => id > sent.id)
    const crossing = numbered?.crossing
    const [receipt] = crossing?.lane === 'v2' ? (receipts.get(`${sent.chain} ${crossing.nonce}`) ?? []) : []
    return {
      ...ends,
      crossing,
      ...(receipt?.messageId === sent.messageId && { receipt, execution: executionOnEthereum(sent, receipt) }),
    }
  })
  const unsent = [...importsByLane.values()].flat()
  return [
    ...hops,
    ...unsent.map((execution) => ({
      first: execution,
      from: execution.from,
      to: execution.chain,
      execution,
      crossing: execution.crossing ?? undefined,
    })),
  ]
}

function takeFirst<Item>(items: Item[] | undefined, fits: (item: Item) => boolean): Item | undefined {
  const index = items?.findIndex(fits) ?? -1
  return index < 0 ? undefined : items?.splice(index, 1)[0]
}

/** The execution that a receipt proves. Its id stays the receipt's, which is what was seen. */
function executionOnEthereum(sent: Sent, receipt: Receipt): Executed {
  return {
    ...BRIDGE_EXECUTION,
    id: receipt.id,
    eventIndex: receipt.eventIndex,
    relayBlock: null,
    kind: 'executed',
    transport: 'BRIDGE',
    chain: sent.to ?? '',
    block: receipt.ethereumBlock,
    time: receipt.ethereumTime,
    from: sent.chain,
    reportedId: receipt.messageId,
    hash: null,
    outcome: receipt.succeeded ? 'complete' : 'failed',
    crossing: null,
  }
}

export function laneKeyOf(side: Sent | Executed): string {
  const [from, to] = side.kind === 'sent' ? [side.chain, side.to] : [side.from, side.chain]
  return `lane ${from} ${to} ${side.crossing?.lane} ${side.crossing?.nonce}`
}
