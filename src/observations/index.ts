// An observation is a stored fact about one chain. Processors write observations, and the correlator derives everything
// else from them.
import * as z from 'zod'
import type { position } from './fields'
import {
  type charge,
  claim,
  commitment,
  type dispatch,
  executed,
  type inboundMessage,
  type laneNonce,
  type localExecution,
  localProgram,
  type originCall,
  originFailure,
  type pathStep,
  type provenSend,
  reaping,
  receipt,
  rejection,
  sent,
  trap,
} from './messages'
import { inCurrentFormat } from './old-formats'
import { type delegation, delegations, type label, listing, profile, proxyAct } from './state'

export {
  type CurrencyAmount,
  type EventLog,
  type Gain,
  gainsOf,
  isGain,
  type MoneyEvent,
  type MoneyEventOf,
  NATIVE_CURRENCY,
} from './money'

const observation = z.discriminatedUnion('kind', [
  sent,
  executed,
  commitment,
  rejection,
  receipt,
  reaping,
  originFailure,
  trap,
  claim,
  localProgram,
  listing,
  profile,
  proxyAct,
  delegations,
])

export type Observation = z.infer<typeof observation>
export type Position = Pick<Observation, keyof typeof position>
export type Sent = z.infer<typeof sent>
export type Executed = z.infer<typeof executed>
export type Commitment = z.infer<typeof commitment>
export type Rejection = z.infer<typeof rejection>
export type Reaping = z.infer<typeof reaping>
export type Receipt = z.infer<typeof receipt>
export type ProvenSend = z.infer<typeof provenSend>
export type Dispatch = z.infer<typeof dispatch>
export type LaneNonce = z.infer<typeof laneNonce>
export type Listing = z.infer<typeof listing>
export type Label = z.infer<typeof label>
export type Profile = z.infer<typeof profile>
export type ProxyAct = z.infer<typeof proxyAct>
export type ProxyAction = ProxyAct['action']
export type Delegation = z.infer<typeof delegation>
export type Delegations = z.infer<typeof delegations>
export type PathStep = z.infer<typeof pathStep>
export type OriginFailure = z.infer<typeof originFailure>
export type Trapped = z.infer<typeof trap>
export type Claimed = z.infer<typeof claim>
export type LocalProgram = z.infer<typeof localProgram>
export type InboundMessage = z.infer<typeof inboundMessage>
export type Charge = z.infer<typeof charge>
export type LocalExecution = z.infer<typeof localExecution>
export type OriginCall = z.infer<typeof originCall>

/** The fixed fields of a bridge's execution, which runs no program on an indexed chain. */
export const BRIDGE_EXECUTION = {
  error: null,
  instruction: null,
  resumed: false,
  exported: false,
  arrivals: [],
  moneyEvents: [],
  specVersion: null,
  events: null,
  followsHooks: false,
  reportedResult: null,
} satisfies Partial<Executed>

/** The fixed fields of a bridge's send, which goes through no message queue. */
export const BRIDGE_SEND = {
  kind: 'sent',
  transport: 'BRIDGE',
  hash: null,
  bytes: null,
  leader: null,
  local: null,
} satisfies Partial<Sent>

export function ofKind<Kind extends Observation['kind']>(observations: Observation[], kind: Kind) {
  return observations.filter((seen): seen is Extract<Observation, { kind: Kind }> => seen.kind === kind)
}

export function parseObservation(stored: unknown): Observation {
  return observation.parse(inCurrentFormat(stored))
}

/** The numbers are padded, so that a chain's ids sort in the order of its events. */
export function observationId(chain: string, block: number, eventIndex: number): string {
  return `${chain}-${String(block).padStart(10, '0')}-${String(eventIndex).padStart(6, '0')}`
}
