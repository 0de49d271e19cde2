// Decoded calls and extrinsics, in Subsquid's JSON form.
import { field } from '../support/values'
import { type Hex, hexOf, kindOf, payloadOf } from '../xcm/value'

export interface Call {
  /** `Pallet.call_name`. */
  name: string
  args: unknown
}

export interface Extrinsic {
  hash: Hex
  signer: Hex | null
  /** Undefined if the runtime's types could not decode the call. */
  call: unknown
}

/** Runtimes refuse calls nested deeper than 256. */
export const MAX_CALL_DEPTH = 300

export function readCall(decoded: unknown): Call | undefined {
  const args = field(decoded, 'value')
  return kindOf(decoded) && kindOf(args) ? { name: `${kindOf(decoded)}.${kindOf(args)}`, args } : undefined
}

/**
 * Reads an account that is given plainly or as a `MultiAddress`. Returns null for an account index, which only the
 * chain's state could resolve.
 */
export function readAccount(address: unknown): Hex | null {
  if (kindOf(address) === 'Raw') return null
  return hexOf(payloadOf(address)) ?? null
}
