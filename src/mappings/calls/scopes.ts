// Divides a block's events among the calls that emitted them, so that one call's send is never given to another.
import type { Executed, PathStep } from '../../observations'
import { type Call, MAX_CALL_DEPTH, readCall } from '../../scale/calls'
import { groupBy } from '../../support/collections'
import { field, integerOf, listOf } from '../../support/values'
import { type Hex, hexOf, kindOf, payloadOf } from '../../xcm/value'
import { argOf, type BlockFacts, type ChainEvent, type Extrinsic } from '../block/facts'
import { asDispatched, ethRevertIn, evmTransactionOf } from './precompiles'
import { isBatch, stepOf, wrapperOf } from './wrappers'

type EventTest = (event: ChainEvent) => boolean

export interface Failure {
  error: unknown
  eventIndex: number
}

export interface CallScope {
  events: ChainEvent[]
  /** Undefined for the events of a block's hooks. */
  extrinsic?: Extrinsic & { index: number; events: ChainEvent[] }
  /** Undefined if the events can't be tied to one call. */
  call?: Call
  actor: Hex | null
  /** The wrappers from the signer down to the call, each with the event of its result. */
  path: (PathStep & { resultIndex?: number })[]
  /** The index of the event that follows a call which emitted no events of its own. */
  endIndex?: number
  failure?: Failure
}

/** The events of one execution. That is a message's execution, or else the execution of the scope's own call. */
export interface ExecutionEvents {
  scope: CallScope
  events: ChainEvent[]
  /** Undefined if the events belong to the call itself. */
  execution?: Executed
}

const WRAPPER_RESULT =
  /^(Utility\.(Item|Batch|DispatchedAs|IfElse)|Dispatcher\.\w+CallDispatched|\w+\.ProxyExecuted|Multisig\.MultisigExecuted|Sudo\.Sud)/

export function endsWrappedCall({ name }: ChainEvent): boolean {
  return WRAPPER_RESULT.test(name)
}

/**
 * Divides an extrinsic's events among its calls only if the extrinsic has an event that `matters`, or if it
 * `isWatched`.
 */
export function scopesOf(facts: BlockFacts, matters: EventTest, isWatched: EventTest): CallScope[] {
  const phases = groupBy(facts.events, (event) => event.extrinsicIndex ?? event.phase)
  return [...phases].flatMap(([phase, events]): CallScope[] => {
    if (!events.some((event) => matters(event) || isWatched(event))) return []
    const found = typeof phase === 'number' ? facts.extrinsicAt(phase) : undefined
    if (!found) return [{ events, actor: null, path: [] }]

    const extrinsic = { ...found, index: Number(phase), events }
    const leaves = leavesOf(extrinsic, facts)
    const placed = new Set(leaves?.flatMap((leaf) => leaf.events))
    const isSound = events.every((event) => placed.has(event) || endsWrappedCall(event) || !matters(event))
    return leaves && isSound
      ? leaves.map((leaf) => ({ ...leaf, extrinsic }))
      : [{ events, extrinsic, actor: null, path: [] }]
  })
}

const FALLBACK_CALLED = 'Utility.IfElseFallbackCalled'

const MULTISIG_APPROVAL = /^Multisig\.(NewMultisig|MultisigApproval)$/

/**
 * Walks the call tree backwards from the last event, because a wrapper emits an event where it ends, but never where it
 * begins.
 */
function leavesOf(extrinsic: NonNullable<CallScope['extrinsic']>, facts: BlockFacts): CallScope[] | undefined {
  const unread = [...extrinsic.events]
  const leaves: CallScope[] = []

  const takeUnmarked = () => unread.splice(unread.findLastIndex(endsWrappedCall) + 1)
  const takeMarker = () => {
    takeUnmarked()
    return unread.pop()
  }

  const caller = extrinsic.signer ?? evmTransactionOf(extrinsic, extrinsic.events).account ?? null
  const actorOf = (path: CallScope['path']) => (path.length > 0 ? (path.at(-1)?.account ?? null) : caller)

  /** Adds the innermost calls under a call. Returns false if the events don't fit the call's tree. */
  function walk(decoded: unknown, path: CallScope['path'], failure: Failure | undefined): boolean {
    const bytes = hexOf(decoded)
    const written = readCall(bytes ? facts.decodeCall(bytes) : decoded)
    const call = written && asDispatched(written)
    if (path.length > MAX_CALL_DEPTH) facts.fault(`a call is nested over ${MAX_CALL_DEPTH} deep`)
    if (!call || path.length > MAX_CALL_DEPTH) return false
    if (isBatch(call)) return walkBatch(call, path, failure)
    if (call.name === 'Utility.if_else') return walkIfElse(call, path, failure)

    const addLeaf = (events: ChainEvent[]) => {
      const endIndex = extrinsic.events[unread.length]?.index
      leaves.unshift({ events, call, actor: actorOf(path), path, failure, endIndex })
      return true
    }
    const wrapper = wrapperOf(call)
    // A failed call's events are rolled back. For the root call, any events that remain still belong to that call.
    if (!wrapper && path.length === 0) return addLeaf(unread.splice(0))
    if (!wrapper) return addLeaf(failure ? [] : takeUnmarked())

    const step = stepOf(call, wrapper.authority(call.args, actorOf(path)))
    // If the call names no proxy type, the pallet uses the first delegation that it has for the caller.
    if (step.kind === 'PROXY' && !call.name.includes('.remote_')) {
      step.proxyType ??=
        facts.delegationsOf(step.account).find(({ delegate }) => delegate === step.delegate)?.proxyType ?? null
    }
    const inner = (result?: Failure, resultIndex?: number) =>
      walk(field(call.args, 'call'), [...path, { ...step, resultIndex }], result)
    const { resultEvent, isResultOptional } = wrapper
    const last = unread.findLast(endsWrappedCall)
    const isMarked =
      !failure &&
      last &&
      resultEvent?.test(last.name) &&
      (hexOf(argOf(last, 'multisig')) ?? step.account) === step.account
    if (!resultEvent || (isResultOptional && !isMarked)) return inner(failure)
    // The wrapper itself was refused, so nothing was tried in the named account's name.
    if (failure) return true
    const trailing = takeUnmarked()
    // A multisig that still lacks approvals runs nothing.
    const isWaiting = step.kind === 'MULTISIG' && trailing.some(({ name }) => MULTISIG_APPROVAL.test(name))
    if (isWaiting) return addLeaf(trailing)
    const marker = unread.pop()
    return marker !== undefined && resultEvent.test(marker.name) && inner(failureIn(marker), marker.index)
  }

  /** The fallback runs only if the main call fails. If both fail, the chain reports the fallback's error alone. */
  function walkIfElse(call: Call, path: CallScope['path'], failure: Failure | undefined): boolean {
    const walkBranch = (name: 'main' | 'fallback', result?: Failure) => {
      const step = stepOf(call, { kind: 'OTHER', account: actorOf(path), position: Number(name === 'fallback') })
      return walk(field(call.args, name), [...path, step], result)
    }
    if (failure) return walkBranch('fallback', failure) && walkBranch('main', { ...failure, error: undefined })
    const marker = takeMarker()
    if (marker?.name === 'Utility.IfElseMainSuccess') return walkBranch('main')
    return marker?.name === FALLBACK_CALLED && walkBranch('fallback') && walkBranch('main', failureIn(marker))
  }

  function walkBatch(call: Call, path: CallScope['path'], failure: Failure | undefined): boolean {
    const items = [...listOf(field(call.args, 'calls')).entries()]
    const walkItem = ([position, item]: [number, unknown], result?: Failure) =>
      walk(item, [...path, stepOf(call, { kind: 'BATCH', account: actorOf(path), position })], result)
    if (failure) {
      // Only an atomic batch fails because of one of its calls, and then all of its calls fail.
      const undone = call.name === 'Utility.batch_all' ? items.toReversed() : []
      for (const item of undone) if (!walkItem(item, failure)) return false
      return true
    }

    const end = takeMarker()
    if (!end?.name.startsWith('Utility.Batch')) return false
    let finished = items
    if (end.name === 'Utility.BatchInterrupted') {
      const index = integerOf(argOf(end, 'index', 0)) ?? 0
      if (!walkItem([index, items[index]?.[1]], { error: argOf(end, 'error', 1), eventIndex: end.index })) return false
      finished = items.slice(0, index)
    }
    for (const item of finished.toReversed()) {
      const marker = takeMarker()
      const hasFailed = marker?.name === 'Utility.ItemFailed'
      if (!hasFailed && marker?.name !== 'Utility.ItemCompleted') return false
      const itemFailure = hasFailed ? { error: argOf(marker, 'error', 0), eventIndex: marker.index } : undefined
      if (!walkItem(item, itemFailure)) return false
    }
    return true
  }

  const failure = failureOfExtrinsic(extrinsic)
  const failed = extrinsic.events.find(({ index }) => index === failure?.eventIndex)
  if (failed) return walk(extrinsic.call, [], failure) ? withEvents(leaves, failed) : undefined
  const isWhole = walk(extrinsic.call, [], undefined)
  return isWhole && !unread.some(endsWrappedCall) ? leaves : undefined
}

/** An Ethereum transaction whose runtime call fails is rolled back too, although its extrinsic may succeed. */
function failureOfExtrinsic({ call, events }: NonNullable<CallScope['extrinsic']>): Failure | undefined {
  const last = events.at(-1)
  if (last?.name === 'System.ExtrinsicFailed') return { error: argOf(last, 'dispatchError', 0), eventIndex: last.index }
  const written = readCall(call)
  return written && asDispatched(written) !== written ? ethRevertIn(events) : undefined
}

/** Gives the failure event of an extrinsic to each call that the failure rolled back. */
function withEvents(leaves: CallScope[], failed: ChainEvent): CallScope[] {
  return leaves.map((leaf) => ({ ...leaf, events: [failed] }))
}

/** The error in a wrapper's result event, if it holds one. */
export function failureIn(marker: ChainEvent): Failure | undefined {
  if (marker.name === FALLBACK_CALLED) return { error: argOf(marker, 'mainError'), eventIndex: marker.index }
  const result = argOf(marker, 'result', 'sudoResult', 4, 0)
  if (kindOf(result) !== 'Err') return undefined
  // Hydration's dispatcher reports the error together with the weight that the call used.
  const error = payloadOf(result)
  return { error: kindOf(error) ? error : (field(error, 'error') ?? error), eventIndex: marker.index }
}
