// Runs a program in the order of the chain's executor: the program, then the error handler if it failed, then the
// appendix. Each instruction consumes the events that it would cause.
import type { Instruction, Program } from '../../../xcm/program'
import type { Execution } from './execution'
import { exportMessage, forward } from './forwards'
import { burn, buyExecution, load, refundSurplus } from './loads'
import { deposit, transfer } from './payments'
import { settle } from './settlement'
import { exchange } from './swaps'
import { transact } from './transact'
import { Walk } from './walk'

/** One way in which an execution may have gone. */
export interface Course {
  /** The index of the first event that is the message's own. */
  start: number
  /** How many instructions ran before one failed. It is missing if none failed. */
  failsAfter?: number
}

export interface FinishedWalk {
  walk: Walk
  /** The instruction that failed first. */
  failed: Instruction | undefined
  /** The instructions that ran before any failure, each with the walk's progress once it had run. */
  steps: { instruction: Instruction; progress: number }[]
}

export function runProgram(execution: Execution, { start, failsAfter }: Course): FinishedWalk {
  const walk = new Walk(execution, { start, expectsError: failsAfter !== undefined })
  const { registers } = walk
  let failed: Instruction | undefined
  const steps: FinishedWalk['steps'] = []

  function runUntilError(program: Program): Instruction | undefined {
    for (const instruction of program) {
      if ((!failed && steps.length === failsAfter) || !step(walk, instruction)) return instruction
      if (!failed) steps.push({ instruction, progress: walk.fit.progress })
    }
    return undefined
  }

  for (let program = execution.program; program.length > 0;) {
    const stop = runUntilError(program)
    if (stop && !failed) walk.cursor.passError()
    if (stop) registers.error = 'set'
    failed ??= stop
    const isHandled = stop !== undefined && registers.errorHandler.length > 0
    program = isHandled ? registers.errorHandler : registers.appendix
    registers.errorHandler = []
    if (isHandled) continue
    registers.appendix = []
    registers.isInAppendix = true
  }
  settle(walk)
  return { walk, failed, steps }
}

/** Runs one instruction. Returns false if the events show that it failed. */
function step(walk: Walk, instruction: Instruction): boolean {
  const { registers } = walk
  switch (instruction.op) {
    case 'load':
      return load(walk, instruction)
    case 'buyExecution':
      return buyExecution(walk, instruction)
    case 'deposit':
      return deposit(walk, instruction)
    case 'transfer':
      return transfer(walk, instruction)
    case 'forward':
      return forward(walk, instruction)
    case 'export':
      return exportMessage(walk, instruction)
    case 'exchange':
      return exchange(walk, instruction)
    case 'transact':
      return transact(walk, instruction)
    case 'handler':
      registers[instruction.when === 'error' ? 'errorHandler' : 'appendix'] = instruction.program
      return true
    case 'other':
      if (instruction.name === 'ClearError' && registers.error === 'set') registers.error = 'cleared'
      if (instruction.name === 'RefundSurplus') refundSurplus(walk)
      if (instruction.name === 'BurnAsset') burn(walk, instruction)
      return instruction.name !== 'Trap' || walk.goesOn(false)
    case 'topic':
    case 'origin':
      return true
  }
}
