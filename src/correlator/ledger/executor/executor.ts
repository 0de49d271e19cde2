// Walks a program as the executor does, beside the events of its execution. Each instruction claims those it would cause.
import { field, listOf } from '../../../support/values'
import type { Funds } from '../../../xcm/assets'
import type { Instruction, Program } from '../../../xcm/program'
import { exportMessage, forward } from './forwards'
import { buyExecution, load } from './loads'
import { deposit, transfer } from './payments'
import { type Execution, Run } from './run'
import { settle } from './settlement'
import { exchange } from './swaps'
import { transact } from './transact'

interface Registers {
  errorHandler: Program
  appendix: Program
  /** How many instructions have been begun. */
  steps: number
  hasError: boolean
}

/** One way in which an execution may have gone. */
export interface Course {
  /** The first event that is the message's own. */
  start: number
  /** How many instructions ran before one failed. */
  failsAfter: number
}

export const NEVER = Infinity

export interface Walk {
  run: Run
  /** The instruction that failed first. */
  failed: Instruction | undefined
  /** The error register is still set, so the chain would report a failure. */
  endsInError: boolean
}

export function walk(execution: Execution, { start, failsAfter }: Course): Walk {
  const errorAt = execution.events.findIndex((event, index) => index >= start && event.type === 'error')
  const run = new Run(execution, { start, end: failsAfter !== NEVER && errorAt >= 0 ? errorAt : undefined })
  const registers: Registers = { errorHandler: [], appendix: [], steps: 0, hasError: false }
  let failed: Instruction | undefined

  for (let program = execution.program; program.length > 0;) {
    const stop = runUntilError(run, registers, program, failed ? NEVER : failsAfter)
    if (stop && !failed) run.fail()
    failed ??= stop
    registers.hasError ||= stop !== undefined
    const { errorHandler, appendix } = registers
    const isHandled = stop !== undefined && errorHandler.length > 0
    program = isHandled ? errorHandler : appendix
    registers.errorHandler = []
    if (isHandled) continue
    registers.appendix = []
    run.purpose = { ...run.purpose, isInAppendix: true }
  }
  settle(run)
  return { run, failed, endsInError: registers.hasError }
}

/** Gives the instruction at which it stopped. */
function runUntilError(run: Run, registers: Registers, program: Program, failsAfter: number): Instruction | undefined {
  for (const instruction of program) {
    if (registers.steps === failsAfter || !step(run, registers, instruction)) return instruction
    registers.steps++
  }
  return undefined
}

/** False if the events show that it did not run. */
function step(run: Run, registers: Registers, instruction: Instruction): boolean {
  switch (instruction.op) {
    case 'load':
      return load(run, instruction)
    case 'buyExecution':
      return buyExecution(run, instruction)
    case 'deposit':
      return deposit(run, instruction)
    case 'transfer':
      return transfer(run, instruction)
    case 'forward':
      return forward(run, instruction)
    case 'export':
      return exportMessage(run, instruction)
    case 'exchange':
      return exchange(run, instruction)
    case 'transact':
      return transact(run, instruction)
    case 'handler':
      registers[instruction.when === 'error' ? 'errorHandler' : 'appendix'] = instruction.program
      return true
    case 'other':
      if (instruction.name === 'ClearError') registers.hasError = false
      if (instruction.name === 'BurnAsset') burn(run, listOf(instruction.args))
      return instruction.name !== 'Trap' || run.goesOn(false)
    case 'topic':
    case 'origin':
      return true
  }
}

/** What the fee left of its own asset is not known yet, so a burn that may take all of that is left to the end. */
function burn(run: Run, stated: unknown[]): void {
  const isFunds = (item: unknown): item is Funds => typeof field(item, 'asset') === 'string'
  for (const funds of run.holding.select(stated.filter(isFunds))) {
    const isUnsure =
      run.offered.amountOf(funds.asset) > 0n && BigInt(funds.amount) === run.holding.amountOf(funds.asset)
    if (isUnsure) run.rests.set(funds.asset, run.record('LOST', { ...funds, amount: '0' }))
    else run.holding.take(run.record('LOST', funds))
  }
}
