// Finds each `Transact` of a journey, and the origin under which it runs.
import type { Executed } from '../../observations'
import type { ChainId } from '../../xcm/chain'
import { type Forward, forwardsOf, type InstructionOf, instructionsOf } from '../../xcm/instructions'
import type { UniversalLocation } from '../../xcm/location'
import { originAfter } from '../../xcm/origin'
import type { Program } from '../../xcm/program'
import { type Journey, type LinkedHop, unseenForwardsOf } from '../journeys/journeys'
import { programOf } from '../matching/hops'

/** A `Transact` whose call has not been decoded yet. */
export interface Transact {
  hopIndex: number | null
  chain: ChainId | null
  instruction: InstructionOf<'transact'>
  program: Program
  /** The origin register at the time when the instruction runs. It is known only if the whole program is. */
  origin: UniversalLocation | undefined
  execution: Executed | undefined
}

export function transactsOf({ hops }: Journey): Transact[] {
  return hops.flatMap((hop, hopIndex) => {
    // A bridge only carries its program. A later chain runs it.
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
  // The program in a `Sent` event lacks the `DescendOrigin` that the pallet puts before it, so the real bytes are
  // needed.
  if (!from || !(sent?.bytes ?? inbound?.bytes) || !program.includes(transact)) return undefined
  return originAfter(program.slice(0, program.indexOf(transact)), from)
}
