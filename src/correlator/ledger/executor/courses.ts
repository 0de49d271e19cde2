// Chains seldom say at which instruction a message stopped, and none says where a block's hooks end and its first
// message begins. So each course that it may have taken is walked, and the one that the events bear out best is kept.
import { allInstructionsOf } from '../../../xcm/instructions'
import type { Instruction, Program } from '../../../xcm/program'
import { NEVER, type Walk, walk } from './executor'
import type { Execution, Run } from './run'

export interface Outcome {
  run: Run
  /** Set where it failed though its chain reported success. The name is null unless the chain gave one. */
  clearedError?: { name: string | null }
}

/** What a stranger writes must not cost without bound. Since version 3, chains refuse over 100 instructions. */
const MOST_INSTRUCTIONS = 200
const MOST_STARTS = 8

export function isWalkable(program: Program): boolean {
  return allInstructionsOf(program).length <= MOST_INSTRUCTIONS
}

export function outcomeOf(execution: Execution): Outcome {
  const { program, events, hasFailed, followsHooks } = execution
  const mayClear = allInstructionsOf(program).some((each) => each.op === 'other' && each.name === 'ClearError')
  const error = events.find((event) => event.type === 'error')
  const isShownCleared = !hasFailed && error !== undefined && (mayClear || !followsHooks)
  const hasStopped = hasFailed || isShownCleared

  const bestFrom = (start: number) => {
    if (hasStopped) return bestOf(stoppedWalksOf(execution, start))
    const whole = walk(execution, { start, failsAfter: NEVER })
    const stopped = mayClear && flawsOf(whole) > 0 ? stoppedWalksOf(execution, start) : []
    const cleared = stopped.filter((each) => showsFailure(each, whole))
    return cleared.length > 0 ? bestOf(cleared) : whole
  }

  let best = bestFrom(0)
  for (let tries = 0; followsHooks && best.run.firstClaimed !== undefined && tries < MOST_STARTS; tries++) {
    const later = bestFrom(best.run.firstClaimed + 1)
    if (isBetter(best, later) || later.run.score < best.run.score) break
    best = later
  }
  const isCleared = isShownCleared || (!hasFailed && best.failed !== undefined)
  return { run: best.run, clearedError: isCleared ? { name: error?.error ?? null } : undefined }
}

/** The earliest stop comes first, and so wins a tie: nothing is said to have run that left no sign of it. */
function stoppedWalksOf(execution: Execution, start: number): Walk[] {
  const walks: Walk[] = []
  for (let failsAfter = 0; ; failsAfter++) {
    const each = walk(execution, { start, failsAfter })
    // Only a program that is known in part can fail after its last instruction.
    if (!each.failed) each.run.doubts++
    if (!each.failed || failsAfter === 0 || canFail(each.failed)) walks.push(each)
    if (!each.failed) return walks
  }
}

function canFail(instruction: Instruction): boolean {
  return instruction.op !== 'topic' && instruction.op !== 'handler'
}

/** A chain that reported success is contradicted only by a flawless walk that explains what the other can't. */
function showsFailure(stopped: Walk, whole: Walk): boolean {
  const { failed, run } = stopped
  const mustFail = failed?.op === 'other' && failed.name === 'Trap'
  const isTrapped = run.execution.hasAllEvents && run.execution.traps.length > 0 && run.rests.size === 0
  return flawsOf(stopped) === 0 && !stopped.endsInError && (mustFail || isTrapped || run.score > whole.run.score)
}

function flawsOf({ run }: Walk): number {
  return run.misses + run.doubts
}

function bestOf(walks: Walk[]): Walk {
  return walks.reduce((best, each) => (isBetter(each, best) ? each : best))
}

function isBetter(one: Walk, other: Walk): boolean {
  return flawsOf(one) === flawsOf(other) ? one.run.score > other.run.score : flawsOf(one) < flawsOf(other)
}
