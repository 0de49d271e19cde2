// Reads facts from a program's instructions, without running the program.
import { isDeepStrictEqual } from 'node:util'
import { field } from '../support/values'
import type { AssetId, Funds } from './assets'
import { isEthereum } from './chain'
import { type Instruction, type Program, type Recipient, topicOf } from './program'
import { fundsFromEthereum, fundsToEthereum } from './snowbridge'
import type { Hex } from './value'

export type InstructionOf<Op extends Instruction['op']> = Extract<Instruction, { op: Op }>

/**
 * Returns the instructions of these kinds that run on the program's own chain if nothing fails. The appendix comes
 * last.
 */
export function instructionsOf<Op extends Instruction['op']>(program: Program, ...ops: Op[]): InstructionOf<Op>[] {
  const appendix = program.findLast((instruction) => instruction.op === 'handler' && instruction.when === 'always')
  const own = program.filter((instruction): instruction is InstructionOf<Op> => ops.some((op) => op === instruction.op))
  return appendix?.op === 'handler' ? [...own, ...instructionsOf(appendix.program, ...ops)] : own
}

/** Returns every instruction that may run on the program's own chain, including error handlers. */
export function allInstructionsOf(program: Program): Program {
  return program.flatMap((each) => (each.op === 'handler' ? [each, ...allInstructionsOf(each.program)] : each))
}

/** Every asset that may be in holding. */
export function assetsNamedIn(program: Program): AssetId[] {
  const named = allInstructionsOf(program).flatMap((each) => {
    if (each.op === 'exchange') return each.want
    return each.op === 'export' ? fundsOf(each.program) : ('funds' in each && each.funds) || []
  })
  return named.map(({ asset }) => asset)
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

/**
 * Returns every recipient whom the program may pay on its own chain, once for each instruction, including error
 * handlers.
 */
export function recipientsOf(program: Program): Recipient[] {
  return allInstructionsOf(program).flatMap((each) => (each.op === 'deposit' || each.op === 'transfer' ? each.to : []))
}

const REPORTS = ['QueryResponse', 'SubscribeVersion', 'UnsubscribeVersion']

/**
 * Whether the program is an answer or a version check. Such a message is sent while another message executes, but is
 * not part of its transfer.
 */
export function isReport(program: Program): boolean {
  const reports = program.some((instruction) => instruction.op === 'other' && REPORTS.includes(instruction.name))
  return reports && !mentions(program, 'load', 'transfer', 'forward', 'export', 'transact')
}

export type Forward = InstructionOf<'forward' | 'export'>

/** Every instruction by which a program may send something on. */
export function allForwardsOf(program: Program): Forward[] {
  return allInstructionsOf(program).filter((each) => each.op === 'forward' || each.op === 'export')
}

/** The instructions by which a program sends something on when nothing fails. */
export function forwardsOf(program: Program): Forward[] {
  return instructionsOf(program, 'forward', 'export')
}

/**
 * Returns the instructions that load the funds which the sending chain took. The sender's executor puts those first,
 * under its own origin. A later load withdraws from an account on the receiving chain. A wrapper for a bridge loads
 * only its own fee, and has the other funds in its inner program.
 */
export function cargoLoadsOf(program: Program): InstructionOf<'load'>[] {
  const exports = instructionsOf(program, 'export')
  if (exports.length > 0) return exports.flatMap((instruction) => cargoLoadsOf(instruction.program))

  const loads: InstructionOf<'load'>[] = []
  let isChain = true
  for (const instruction of program) {
    if (instruction.op === 'load' && instruction.via !== 'claim' && isChain) loads.push(instruction)
    else isChain = isChainAfter(instruction, isChain, loads.length > 0)
  }
  return loads
}

/**
 * Whether the origin is still a chain after this instruction. A bridge hub acts for another network: it descends to its
 * bridge, names the network, and descends to the chain.
 */
function isChainAfter(instruction: Instruction, isChain: boolean, hasLoaded: boolean): boolean {
  // Earlier releases stored only the names of these instructions.
  if (instruction.op === 'other' && instruction.name.endsWith('Origin')) return instruction.name === 'UniversalOrigin'
  if (instruction.op !== 'origin') return isChain
  const { change, path } = instruction
  if (change === 'become') return path.length === 1 && !(isChain && hasLoaded)
  return change === 'descend' && isChain && path.every((junction) => junction.startsWith('parachain:'))
}

/** Returns the funds that a message says it brings. */
export function cargoOf(program: Program): Funds[] {
  return cargoLoadsOf(program).flatMap(({ funds }) => funds)
}

/**
 * Returns the funds that a message certainly brings, judged by its instructions alone. A sending executor clears its
 * origin once the funds are loaded. A message that withdraws and keeps its origin may instead spend funds that its
 * chain already had there.
 */
export function sureCargoOf(program: Program): Funds[] {
  const exported = instructionsOf(program, 'export').flatMap((instruction) => instruction.program)
  const own = exported.length > 0 ? exported : program
  const endsOrigin = (instruction: Instruction) =>
    instruction.op === 'origin' ? instruction.change !== 'descend' : field(instruction, 'name') === 'ClearOrigin'
  const end = own.findLastIndex(endsOrigin)
  return cargoLoadsOf(own).flatMap((load) => (load.via !== 'withdraw' || own.indexOf(load) < end ? load.funds : []))
}

/**
 * Returns the funds that a message names, whether it brings them or withdraws them from an account on its destination.
 * Snowbridge's fees are left out.
 */
export function statedFundsOf(program: Program): Funds[] {
  const exports = instructionsOf(program, 'export')
  if (exports.length === 0) return fundsFromEthereum(program)?.sent ?? fundsOf(program)
  return exports.flatMap(({ to, program: own }) => (isEthereum(to) ? fundsToEthereum(own).sent : fundsOf(own)))
}

/**
 * Returns the most that a program offers for fees, on its own chain and on later chains, in the order of the offers.
 */
export function feesOfferedBy(program: Program): Funds[] {
  return program.flatMap((instruction) => {
    if (instruction.op === 'buyExecution') return instruction.funds
    return 'program' in instruction ? feesOfferedBy(instruction.program) : []
  })
}

/** The topics that a program names for its later chains. */
export function forwardedTopicsOf(program: Program): Hex[] {
  return forwardsOf(program).flatMap((instruction) =>
    [topicOf(instruction.program) ?? [], forwardedTopicsOf(instruction.program)].flat(),
  )
}

/**
 * Whether `program` ends in `tail`. Topics, weights and filters are ignored, because routers and version conversions
 * change them.
 */
export function endsWith(program: Program, tail: Program): boolean {
  const whole = gistOf(program)
  const end = gistOf(tail)
  return end.length <= whole.length && isDeepStrictEqual(whole.slice(whole.length - end.length), end)
}

function gistOf(program: Program): unknown[] {
  return program.flatMap((instruction): unknown[] => {
    if (instruction.op === 'topic') return []
    if (instruction.op === 'other') return [instruction.name]
    // Earlier releases stored only the names of these instructions.
    if (instruction.op === 'origin') return [instruction.change === 'clear' ? 'ClearOrigin' : 'DescendOrigin']
    const ends = ['to', 'funds', 'want', 'call'].map((name) => field(instruction, name))
    return [[instruction.op, ...ends, 'program' in instruction && gistOf(instruction.program)]]
  })
}
