// The fields that observations of every kind share.
import * as z from 'zod'
import { DIGITS } from '../support/values'
import type { Program } from '../xcm/program'

export const text = z.string()
export const maybeText = text.nullable()
export const funds = z.object({ asset: text, amount: text.regex(DIGITS) })
export const transport = z.enum(['DMP', 'UMP', 'HRMP', 'BRIDGE'])
export const program = z.custom<Program>(Array.isArray)

export const position = {
  /** The id has the form `chain-block-event`, and is the same on every run. */
  id: text,
  chain: text,
  block: z.number(),
  eventIndex: z.number(),
  /** The block's time, in milliseconds. */
  time: z.number().nullable(),
  /** The relay block that this block is, or was built on. It is the only clock that a network's chains share. */
  relayBlock: z.number().nullable(),
}

/** Declares a field that older formats did not store. It reads as null there. */
export const added = <Type extends z.ZodType>(type: Type) => type.nullable().default(null)
