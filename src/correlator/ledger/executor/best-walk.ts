// Few chains say at which instruction a message failed, and no chain says where a block's hooks end and its first
// message begins. So each possible course is walked, and the walk that fits the events best is kept.
import { allInstructionsOf } from '../../../xcm/instructions'
import type { Instruction, Program } from '../../../xcm/program'
import { MOST_INSTRUCTIONS, MOST_STARTS, MOST_STOPS } from '../../../xcm/thresholds'
import type { Execution } from './execution'
import { type FinishedWalk, runProgram } from './executor'
import { agreeOnLosses, retractUnproven } from './proof'
import type { Walk } from './walk'

export interface BestWalk {
  walk: Walk
  /** Set if the program failed although its chain reported success. The name is null unless the chain gave one. */
  clearedError?: { name: string | null }
}

export function isWalkable(program: Program): boolean {
  return allInstructionsOf(program).length <= MOST_INSTRUCTIONS
}

export function bestWalkOf(execution: Execution): BestWalk {
  const { program, log, hasFailed, followsHooks } = execution
  const mayClear = allInstructionsOf(program).some((each) => each.op === 'other' && each.name === 'ClearError')
  const error = log.moneyEvents.find((event) => event.type === 'error')
  const isShownCleared = !hasFailed && error !== undefined && (mayClear || !followsHooks)

  function bestFrom(start: number): FinishedWalk {
    if (hasFailed || isShownCleared) return bestOf(failedWalksOf(execution, start))
    const whole = runProgram(execution, { start })
    const failed = mayClear && !whole.walk.fit.isFlawless ? failedWalksOf(execution, start) : []
    const cleared = failed.filter((each) => provesClearedError(each, whole))
    return cleared.length > 0 ? bestOf(cleared) : whole
  }

  let best = bestFrom(0)
  for (let tries = 0; followsHooks && best.walk.cursor.firstConsumed !== undefined && tries < MOST_STARTS; tries++) {
    const later = bestFrom(best.walk.cursor.firstConsumed + 1)
    if (best.walk.fit.isBetterThan(later.walk.fit) || best.walk.fit.hasMoreEvidenceThan(later.walk.fit)) break
    best = later
  }
  const isCleared = isShownCleared || (!hasFailed && best.failed !== undefined)
  return { walk: best.walk, clearedError: isCleared ? { name: error?.error ?? null } : undefined }
}

/** The earliest failure comes first and so wins a tie. An instruction that left no sign is not said to have run. */
function failedWalksOf(execution: Execution, start: number): FinishedWalk[] {
  const whole = runProgram(execution, { start, failsAfter: Infinity })
  // A program can fail after its last instruction only if Waybill knows just a part of it.
  whole.walk.fit.addDoubt()
  return [...likelyStopsOf(whole).map((failsAfter) => runProgram(execution, { start, failsAfter })), whole]
}

/** Returns the indexes of the steps at which the program most likely failed, in rising order. */
function likelyStopsOf({ steps }: FinishedWalk): number[] {
  const peak = Math.max(0, ...steps.map(({ progress }) => progress))
  const lastWithEvents = peak > 0 ? steps.findIndex(({ progress }) => progress === peak) : 0
  const distanceOf = (index: number) => (index === 0 ? 0 : Math.abs(index - lastWithEvents))
  return steps
    .flatMap(({ instruction }, index) => (index === 0 || canFail(instruction) ? index : []))
    .sort((a, b) => distanceOf(a) - distanceOf(b))
    .slice(0, MOST_STOPS)
    .sort((a, b) => a - b)
}

function canFail(instruction: Instruction): boolean {
  return instruction.op !== 'topic' && instruction.op !== 'handler'
}

/** A chain that reported success is contradicted only by a flawless walk that explains what the `whole` walk cannot. */
function provesClearedError({ failed, walk }: FinishedWalk, whole: FinishedWalk): boolean {
  const { execution, registers, cursor, fit } = walk
  const mustFail = failed?.op === 'other' && failed.name === 'Trap'
  const isTrapExplained =
    execution.traps.length > 0 && registers.holding.remainders.size === 0 && cursor.wouldShow('debit')
  const explainsMore = mustFail || isTrapExplained || fit.hasMoreEvidenceThan(whole.walk.fit)
  return fit.isFlawless && registers.error !== 'set' && explainsMore
}

/** A loss or a fee is not proven if another walk fits the events just as well without it. */
function bestOf(walks: FinishedWalk[]): FinishedWalk {
  const best = walks.reduce((first, each) => (each.walk.fit.isBetterThan(first.walk.fit) ? each : first))
  const contradicts = ({ walk }: FinishedWalk) =>
    !best.walk.fit.isBetterThan(walk.fit) && !agreeOnLosses(best.walk, walk)
  if (walks.some(contradicts)) retractUnproven(best.walk)
  return best
}
