import type { ChainId } from './chain'
import { type UniversalLocation, universalLocationOf } from './location'
import type { Program } from './program'

/**
 * Returns the origin register after these instructions of a message from `from` have run. Returns no origin if the
 * register is cleared or unknown.
 */
export function originAfter(instructions: Program, from: ChainId): UniversalLocation | undefined {
  let origin: UniversalLocation | undefined = universalLocationOf(from)
  const saved: (UniversalLocation | undefined)[] = []
  for (const instruction of instructions) {
    if (instruction.op === 'other' && instruction.name.endsWith('Origin')) return undefined
    if (instruction.op !== 'origin') continue
    if (instruction.change === 'save') saved.push(origin)
    else if (instruction.change === 'restore') origin = saved.pop()
    else if (instruction.change === 'descend') origin &&= [...origin, ...instruction.path]
    else origin = instruction.change === 'become' && instruction.path.length > 0 ? instruction.path : undefined
  }
  return origin
}
