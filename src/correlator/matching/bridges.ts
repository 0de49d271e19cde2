// Joins the two sides of a bridge. A lane's nonce identifies exactly one message, which a hash or a topic does not.
import {
  BRIDGE_EXECUTION,
  type Executed,
  type LaneNonce,
  type Observation,
  ofKind,
  type Receipt,
  type Rejection,
  type Sent,
} from '../../observations'
import { distinct, groupBy } from '../../support/collections'
import { isEthereum } from '../../xcm/chain'
import type { Program } from '../../xcm/program'
import { ASSET_HUB, V2_LANE } from '../../xcm/snowbridge'
import type { Hop } from './hops'

export function bridgeHopsOf(observations: Observation[]): Hop[] {
  const isBridge = ({ transport }: Sent | Executed) => transport === 'BRIDGE'
  // A message to Ethereum gets its nonce only after it is sent, so its execution is first looked up by the message's
  // id.
  const executions = groupBy(ofKind(observations, 'executed').filter(isBridge), (execution) =>
    isEthereum(execution.chain) ? `${execution.from} ${execution.reportedId}` : laneKeyOf(execution),
  )
  const decided = observations.filter((each) => each.kind === 'commitment' || each.kind === 'rejection')
  const decisions = groupBy(decided, ({ chain, messageId }) => `${chain} ${messageId}`)
  const receipts = groupBy(ofKind(observations, 'receipt'), ({ chain, nonce }) => `${chain} ${nonce}`)

  function hopToEthereum(sent: Sent): Partial<Hop> {
    const name = `${sent.chain} ${sent.messageId}`
    const decision = takeFirst(decisions.get(name), ({ id }) => id > sent.id)
    if (!decision) return {}
    if (decision.kind === 'rejection') return { execution: failureOnHub(sent, decision) }
    const { crossing } = decision
    const execution = takeFirst(executions.get(name), (each) => isSameNumber(crossing, each.crossing))
    if (execution) return { crossing, execution }
    const [receipt] = crossing.lane === V2_LANE ? (receipts.get(`${sent.chain} ${crossing.nonce}`) ?? []) : []
    if (receipt?.messageId !== sent.messageId) return { crossing }
    return { crossing, receipt, execution: executionOnEthereum(sent, receipt) }
  }

  const exports = ofKind(observations, 'sent').filter(isBridge)
  const hops = exports.map((sent): Hop => {
    const ends = { first: sent, from: sent.chain, to: sent.to, sent }
    if (isEthereum(sent.to ?? '')) return { ...ends, ...hopToEthereum(sent) }
    const execution = takeFirst(executions.get(laneKeyOf(sent)), ({ time }) => (time ?? Infinity) >= (sent.time ?? 0))
    const exported = sent.program ? ({ op: 'export', to: ASSET_HUB, program: sent.program } as const) : undefined
    return { ...ends, execution, exported, crossing: sent.crossing ?? undefined }
  })
  return [...hops, ...[...executions.values()].flat().map(unsentHopOf)]
}

/** The events of some runtimes do not name the channel of Snowbridge v1. */
function isSameNumber({ lane, nonce }: LaneNonce, other: LaneNonce | null): boolean {
  return nonce === other?.nonce && (lane === null ? other.lane !== V2_LANE : lane === other.lane)
}

function unsentHopOf(execution: Executed): Hop {
  const { from, chain: to, crossing, dispatch } = execution
  const payouts = dispatch?.commands && distinct(dispatch.commands)
  const program = payouts?.flatMap(({ asset, amount, recipient }): Program => {
    const payee = { place: `${to}/account:${recipient}`, account: recipient }
    return [{ op: 'deposit', to: payee, assets: [{ asset, amount }] }]
  })
  const funds = payouts?.map(({ asset, amount }) => ({ asset, amount })) ?? []
  const load: Program = funds.length > 0 ? [{ op: 'load', via: 'reserve', funds }] : []
  const exported = program && ({ op: 'export', to, program: [...load, ...program] } satisfies Hop['exported'])
  return { first: execution, from, to, execution, exported, crossing: crossing ?? undefined }
}

function takeFirst<Item>(items: Item[] | undefined, fits: (item: Item) => boolean): Item | undefined {
  const index = items?.findIndex(fits) ?? -1
  return index < 0 ? undefined : items?.splice(index, 1)[0]
}

/**
 * Builds the execution that a receipt proves. It keeps the receipt's id, because the receipt is the stored observation.
 */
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

/** A rejected message ends on the bridge hub, and never reaches Ethereum. */
function failureOnHub(sent: Sent, { messageId, ...position }: Rejection): Executed {
  const message = { transport: 'BRIDGE', from: sent.chain, reportedId: messageId, hash: null, crossing: null } as const
  return { ...BRIDGE_EXECUTION, ...position, ...message, kind: 'executed', outcome: 'failed', error: 'MessageRejected' }
}

export function laneKeyOf(side: Sent | Executed): string {
  const [from, to] = side.kind === 'sent' ? [side.chain, side.to] : [side.from, side.chain]
  return `lane ${from} ${to} ${side.crossing?.lane} ${side.crossing?.nonce}`
}
