import type { Funds } from './assets'
import type { ChainId } from './chain'
import type { Program, Recipient, Step } from './program'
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
  const onward = stepsOf(program, 'forward', 'export').at(-1)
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
