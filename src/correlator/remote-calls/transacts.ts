// Finds each `Transact` of a journey, and the origin under which it runs.
import type { Executed } from '../../observations'
import type { ChainId } from '../../xcm/chain'
import { type Forward, forwardsOf, type InstructionOf, instructionsOf } from '../../xcm/instructions'
import type { UniversalLocation } from '../../xcm/location'
import { originAfter } from '../../xcm/origin'
import type { Program } from '../../xcm/program'
import { type Journey, type LinkedHop, unseenForwardsOf } from '../journeys/journeys'
import { programOf } from '../matching/hops'

/** A `Transact`, before the runtime of its chain is asked about it. */
export interface Transact {
  hopIndex: number | null
  chain: ChainId | null
  instruction: InstructionOf<'transact'>
  program: Program
  /** The origin register when it runs, if the whole program is known. */
  origin: UniversalLocation | undefined
  execution: Executed | undefined
}

export function transactsOf({ hops }: Journey): Transact[] {
  return hops.flatMap((hop, hopIndex) => {
    // A bridge carries its program for a later chain.
    const program = hop.first.transport === 'BRIDGE' ? [] : (programOf(hop) ?? [])
    const own = instructionsOf(program, 'transact').map((instruction) => {
      return {
        hopIndex,
        chain: hop.to,
        instruction,
        program,
        origin: originAt(instruction, program, hop),
        execution: hop.execution,
      }
    })
    return [...own, ...unseenForwardsOf(hop).flatMap(unsentTransacts)]
  })
}

function unsentTransacts({ to: chain, program }: Forward): Transact[] {
  const unseen = { hopIndex: null, chain, program, origin: undefined, execution: undefined }
  return [
    ...instructionsOf(program, 'transact').map((instruction) => ({ ...unseen, instruction })),
    ...forwardsOf(program).flatMap(unsentTransacts),
  ]
}

function originAt(
  transact: Transact['instruction'],
  program: Program,
  { from, sent, inbound }: LinkedHop,
): UniversalLocation | undefined {
  // An event's account of a message lacks the `DescendOrigin` that was put before it.
  if (!from || !(sent?.bytes ?? inbound?.bytes) || !program.includes(transact)) return undefined
  return originAfter(program.slice(0, program.indexOf(transact)), from)
}
