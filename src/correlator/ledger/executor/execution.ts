// The input of a walk, and the cargo that it hands to each message which the execution sent.
import type { Charge, EventLog } from '../../../observations'
import type { AssetId, Funds } from '../../../xcm/assets'
import type { ChainId } from '../../../xcm/chain'
import type { Forward } from '../../../xcm/instructions'
import type { Program } from '../../../xcm/program'
import type { Hex } from '../../../xcm/value'
import type { TrapState } from '../../claims/pairing'
import { AS_INTENDED, type Purpose } from './movements'

/** Everything that was seen of one execution, which is either a message's or that of a call's own program. */
export interface Execution {
  chain: ChainId
  program: Program
  /** The chain that sent the message. It is null for a call's own program, and where the blocks do not name it. */
  from: ChainId | null
  /** True for a call's own program. */
  isLocal: boolean
  /** The account that made the call. */
  caller: Hex | null
  cargo: Cargo
  log: EventLog
  /** True if the first events of the log may belong to the block's hooks. */
  followsHooks: boolean
  hasFailed: boolean
  traps: TrapState[]
  messages: OutboundMessage[]
}

/** A message that left the chain during an execution. */
export interface OutboundMessage {
  /** Null if the sending block does not name the destination. */
  to: ChainId | null
  program: Program | null
  eventIndex: number
  isOnBridge: boolean
  deliveryFees: Charge[]
}

/** The funds that a message really carries. They can differ from the funds that its program states. */
export interface Cargo {
  funds: Funds[]
  /** The assets that it carries in amounts which the sending block does not show. */
  unmeasured: AssetId[]
  purpose: Purpose
  /** The instruction that sent the message. It is missing if a call sent the message. */
  forward?: Forward
}

export function cargoWith(funds: Funds[], purpose = AS_INTENDED): Cargo {
  return { funds, unmeasured: [], purpose }
}
