// Divides a block's events among the calls that emitted them, so that one call's send is never given to another.
import { groupBy } from '../support/collections'
import { field, type Hex, hexOf, integerOf, kindOf, listOf, payloadOf } from '../xcm/value'
import { type Call, isBatch, readCall, wrapperOf } from './calls'
import { argOf, type BlockFacts, type ChainEvent, type Extrinsic } from './facts'

export interface Failure {
  error: unknown
  eventIndex: number
}

export interface Scope {
  events: ChainEvent[]
  /** Missing in a block's hooks. */
  extrinsic?: Extrinsic & { events: ChainEvent[] }
  /** Missing where the events can't be tied to one call. */
  call?: Call
  actor: Hex | null
  failure?: Failure
}

export function endsWrappedCall({ name }: ChainEvent): boolean {
  return /^(Utility\.(Item|Batch|DispatchedAs)|Proxy\.ProxyExecuted|Multisig\.MultisigExecuted|Sudo\.Sud)/.test(name)
}

/** Runtimes refuse calls nested deeper than this. */
const MAX_CALL_DEPTH = 256

export function scopesOf(facts: BlockFacts, matters: (event: ChainEvent) => boolean): Scope[] {
  const phases = groupBy(facts.events, (event) => event.extrinsicIndex ?? event.phase)
  return [...phases].flatMap(([phase, events]): Scope[] => {
    if (!events.some(matters)) return []
    const found = typeof phase === 'number' ? facts.extrinsicAt(phase) : undefined
    if (!found) return [{ events, actor: null }]

    const extrinsic = { ...found, events }
    const leaves = leavesOf(extrinsic, facts)
    const placed = new Set(leaves?.flatMap((leaf) => leaf.events))
    const isSound = events.every((event) => placed.has(event) || endsWrappedCall(event) || !matters(event))
    return leaves && isSound ? leaves.map((leaf) => ({ ...leaf, extrinsic })) : [{ events, extrinsic, actor: null }]
  })
}

/** Walks the call tree from its last event backwards: wrappers mark where they end, never where they begin. */
function leavesOf(extrinsic: NonNullable<Scope['extrinsic']>, facts: BlockFacts): Scope[] | undefined {
  const unread = [...extrinsic.events]
  const leaves: Scope[] = []

  const takeUnmarked = () => unread.splice(unread.findLastIndex(endsWrappedCall) + 1)
  const takeMarker = () => (takeUnmarked(), unread.pop())

  function walk(decoded: unknown, actor: Hex | null, failure: Failure | undefined, depth: number): boolean {
    const bytes = hexOf(decoded)
    const call = readCall(bytes ? facts.decodeCall(bytes) : decoded)
    if (!call || depth > MAX_CALL_DEPTH) return false
    if (isBatch(call)) return walkBatch(call, actor, failure, depth)

    const wrapper = wrapperOf(call)
    if (!wrapper) {
      // A failed call's events are rolled back; at the root, whatever is left is still its own.
      const events = depth === 0 ? unread.splice(0) : failure ? [] : takeUnmarked()
      leaves.unshift({ events, call, actor, failure })
      return true
    }
    const inner = (result?: Failure) =>
      walk(field(call.args, 'call'), wrapper.actor(call.args, actor), result, depth + 1)
    if (!wrapper.resultEvent) return inner(failure)
    // The wrapper itself was refused, so nothing was tried in the named account's name.
    if (failure) return true
    const trailing = takeUnmarked()
    // A multisig that still lacks approvals runs nothing.
    if (trailing.some(({ name }) => /^Multisig\.(NewMultisig|MultisigApproval)$/.test(name))) return true
    const marker = unread.pop()
    return marker?.name === wrapper.resultEvent && inner(failureIn(marker))
  }

  function walkBatch(call: Call, actor: Hex | null, failure: Failure | undefined, depth: number): boolean {
    const items = listOf(field(call.args, 'calls'))
    const walkItem = (item: unknown, result?: Failure) => walk(item, actor, result, depth + 1)
    if (failure) return call.name !== 'Utility.batch_all' || items.toReversed().every((item) => walkItem(item, failure))

    const end = takeMarker()
    if (!end?.name.startsWith('Utility.Batch')) return false
    let finished = items
    if (end.name === 'Utility.BatchInterrupted') {
      const index = integerOf(argOf(end, 'index', 0)) ?? 0
      if (!walkItem(items[index], { error: argOf(end, 'error', 1), eventIndex: end.index })) return false
      finished = items.slice(0, index)
    }
    return finished.toReversed().every((item) => {
      const marker = takeMarker()
      if (marker?.name === 'Utility.ItemCompleted') return walkItem(item)
      if (marker?.name !== 'Utility.ItemFailed') return false
      return walkItem(item, { error: argOf(marker, 'error', 0), eventIndex: marker.index })
    })
  }

  const failed = unread.at(-1)?.name === 'System.ExtrinsicFailed' ? unread.at(-1) : undefined
  const failure = failed && { error: argOf(failed, 'dispatchError', 0), eventIndex: failed.index }
  if (failure) return walk(extrinsic.call, extrinsic.signer, failure, 0) ? withEvents(leaves, failed) : undefined
  const isWhole = walk(extrinsic.call, extrinsic.signer, undefined, 0)
  return isWhole && !unread.some(endsWrappedCall) ? leaves : undefined
}

/** The event of a failed extrinsic belongs to each call that it undid. */
function withEvents(leaves: Scope[], failed: ChainEvent): Scope[] {
  return leaves.map((leaf) => ({ ...leaf, events: [failed] }))
}

/** The error in a wrapper's result event, if it holds one. */
export function failureIn(marker: ChainEvent): Failure | undefined {
  const result = argOf(marker, 'result', 'sudoResult', 4, 0)
  return kindOf(result) === 'Err' ? { error: payloadOf(result), eventIndex: marker.index } : undefined
}
