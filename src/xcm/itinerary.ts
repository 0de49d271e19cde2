import { isDeepStrictEqual } from 'node:util'
import { field } from '../support/values'
import type { Funds } from './assets'
import type { ChainId } from './chain'
import { type Instruction, type Program, type Recipient, topicOf } from './program'
import type { Hex } from './value'

export type InstructionOf<Op extends Instruction['op']> = Extract<Instruction, { op: Op }>

/** The instructions of these kinds that run on the program's own chain when nothing fails, appendix last. */
export function instructionsOf<Op extends Instruction['op']>(program: Program, ...ops: Op[]): InstructionOf<Op>[] {
  const appendix = program.findLast((instruction) => instruction.op === 'handler' && instruction.when === 'always')
  const own = program.filter((instruction): instruction is InstructionOf<Op> => ops.some((op) => op === instruction.op))
  return appendix?.op === 'handler' ? [...own, ...instructionsOf(appendix.program, ...ops)] : own
}

/** Whether any instruction, here or on a later chain, is of one of these kinds. */
export function mentions(program: Program, ...ops: Instruction['op'][]): boolean {
  return program.some(
    (instruction) =>
      ops.includes(instruction.op) || ('program' in instruction && mentions(instruction.program, ...ops)),
  )
}

/** The funds that a program puts in motion on its own chain. */
export function fundsOf(program: Program): Funds[] {
  return instructionsOf(program, 'load', 'transfer', 'forward').flatMap((instruction) => instruction.funds)
}

/** Everyone whom the program may pay on its own chain, error handlers included; once for each instruction. */
export function recipientsOf(program: Program): Recipient[] {
  return program.flatMap((instruction) => {
    if (instruction.op === 'deposit' || instruction.op === 'transfer') return [instruction.to]
    return instruction.op === 'handler' ? recipientsOf(instruction.program) : []
  })
}

export interface Itinerary {
  destination: ChainId | null
  beneficiary: Hex | null
}

/** Where a program that starts on `chain` is headed, and for whom. */
export function itineraryOf(program: Program, chain: ChainId | null): Itinerary {
  const forward = forwardsOf(program).at(-1)
  if (forward) return itineraryOf(forward.program, forward.to)
  // An appendix mostly returns change to the sender, so the main body's last payment counts first.
  const payments = instructionsOf(program, 'deposit', 'transfer')
  const payment = payments.findLast((instruction) => program.includes(instruction)) ?? payments.at(-1)
  return { destination: chain, beneficiary: payment?.to.account ?? null }
}

const REPORTS = ['QueryResponse', 'SubscribeVersion', 'UnsubscribeVersion']

/** Answers and version checks leave while a message runs, but don't continue its journey. */
export function isReport(program: Program): boolean {
  const reports = program.some((instruction) => instruction.op === 'other' && REPORTS.includes(instruction.name))
  return reports && !mentions(program, 'load', 'transfer', 'forward', 'export', 'transact')
}

export type Forward = InstructionOf<'forward' | 'export'>

/** The instructions by which a program sends something on. */
export function forwardsOf(program: Program): Forward[] {
  return instructionsOf(program, 'forward', 'export')
}

/** What a message takes to its next chain. A wrapper for a bridge pays its own way, and carries the rest inside. */
export function cargoOf(program: Program): Funds[] {
  const exports = instructionsOf(program, 'export')
  return exports.length > 0 ? exports.flatMap((instruction) => fundsOf(instruction.program)) : fundsOf(program)
}

/** The topics that a program names for its later chains. */
export function forwardedTopicsOf(program: Program): Hex[] {
  return forwardsOf(program).flatMap((instruction) =>
    [topicOf(instruction.program) ?? [], forwardedTopicsOf(instruction.program)].flat(),
  )
}

/** Whether `program` ends in `tail`, but for what routers and version changes alter: topics, weights, filters. */
export function endsWith(program: Program, tail: Program): boolean {
  const whole = gistOf(program)
  const end = gistOf(tail)
  return end.length <= whole.length && isDeepStrictEqual(whole.slice(whole.length - end.length), end)
}

function gistOf(program: Program): unknown[] {
  return program.flatMap((instruction): unknown[] => {
    if (instruction.op === 'topic') return []
    if (instruction.op === 'other') return [instruction.name]
    // Earlier releases stored these by name alone.
    if (instruction.op === 'origin') return [instruction.change === 'clear' ? 'ClearOrigin' : 'DescendOrigin']
    const ends = ['to', 'funds', 'want', 'call'].map((name) => field(instruction, name))
    return [[instruction.op, ...ends, 'program' in instruction && gistOf(instruction.program)]]
  })
}
