import { isDeepStrictEqual } from 'node:util'
import { field } from '../support/values'
import type { Funds } from './assets'
import type { ChainId } from './chain'
import { type Program, type Recipient, type Step, topicOf } from './program'
import type { Hex } from './value'

export type StepOf<Op extends Step['op']> = Extract<Step, { op: Op }>

/** The steps of these kinds that run on the program's own chain when nothing fails, appendix last. */
export function stepsOf<Op extends Step['op']>(program: Program, ...ops: Op[]): StepOf<Op>[] {
  const appendix = program.findLast((step) => step.op === 'handler' && step.when === 'always')
  const own = program.filter((step): step is StepOf<Op> => ops.some((op) => op === step.op))
  return appendix?.op === 'handler' ? [...own, ...stepsOf(appendix.program, ...ops)] : own
}

/** Whether any step, here or on a later chain, is of one of these kinds. */
export function mentions(program: Program, ...ops: Step['op'][]): boolean {
  return program.some((step) => ops.includes(step.op) || ('program' in step && mentions(step.program, ...ops)))
}

/** The funds that a program puts in motion on its own chain. */
export function fundsOf(program: Program): Funds[] {
  return stepsOf(program, 'load', 'transfer', 'forward').flatMap((step) => step.funds)
}

/** Everyone whom the program may pay on its own chain, error handlers included; once for each step. */
export function recipientsOf(program: Program): Recipient[] {
  return program.flatMap((step) => {
    if (step.op === 'deposit' || step.op === 'transfer') return [step.to]
    return step.op === 'handler' ? recipientsOf(step.program) : []
  })
}

export interface Itinerary {
  destination: ChainId | null
  beneficiary: Hex | null
}

/** Where a program that starts on `chain` is headed, and for whom. */
export function itineraryOf(program: Program, chain: ChainId | null): Itinerary {
  const onward = onwardOf(program).at(-1)
  if (onward) return itineraryOf(onward.program, onward.to)
  // An appendix mostly returns change to the sender, so the main body's last payment counts first.
  const payments = stepsOf(program, 'deposit', 'transfer')
  const payment = payments.findLast((step) => program.includes(step)) ?? payments.at(-1)
  return { destination: chain, beneficiary: payment?.to.account ?? null }
}

const REPORTS = ['QueryResponse', 'SubscribeVersion', 'UnsubscribeVersion']

/** Answers and version checks leave while a message runs, but don't continue its journey. */
export function isReport(program: Program): boolean {
  const reports = program.some((step) => step.op === 'other' && REPORTS.includes(step.name))
  return reports && !mentions(program, 'load', 'transfer', 'forward', 'export', 'transact')
}

export type Onward = StepOf<'forward' | 'export'>

/** The steps by which a program sends something on. */
export function onwardOf(program: Program): Onward[] {
  return stepsOf(program, 'forward', 'export')
}

/** What a message takes to its next chain. A wrapper for a bridge pays its own way, and carries the rest inside. */
export function cargoOf(program: Program): Funds[] {
  const exports = stepsOf(program, 'export')
  return exports.length > 0 ? exports.flatMap((step) => fundsOf(step.program)) : fundsOf(program)
}

/** The topics that a program names for its later chains. */
export function onwardTopicsOf(program: Program): Hex[] {
  return onwardOf(program).flatMap((step) => [topicOf(step.program) ?? [], onwardTopicsOf(step.program)].flat())
}

/** Whether `program` ends in `tail`, but for what routers and version changes alter: topics, weights, filters. */
export function endsWith(program: Program, tail: Program): boolean {
  const [whole, end] = [gistOf(program), gistOf(tail)]
  return end.length <= whole.length && isDeepStrictEqual(whole.slice(whole.length - end.length), end)
}

function gistOf(program: Program): unknown[] {
  return program.flatMap((step): unknown[] => {
    if (step.op === 'topic') return []
    if (step.op === 'other') return [step.name]
    // Earlier releases stored these by name alone.
    if (step.op === 'origin') return [step.change === 'clear' ? 'ClearOrigin' : 'DescendOrigin']
    const ends = ['to', 'funds', 'want', 'call'].map((name) => field(step, name))
    return [[step.op, ...ends, 'program' in step && gistOf(step.program)]]
  })
}
