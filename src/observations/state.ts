// The observations of a chain's assets and proxies.
import * as z from 'zod'
import { maybeText, position, text } from './fields'

export const label = z.object({ name: maybeText, symbol: maybeText, decimals: z.number().nullable() })

/** What a chain's registry held for one currency at the end of a block. */
export const listing = z.object({
  ...position,
  ...label.shape,
  kind: z.literal('listing'),
  /** The pallet that keeps the currency's balances, or `Tokens` for any of ORML's kind. */
  pallet: text,
  localId: text,
  /** This is null once the currency is removed, and for a currency that has no location. */
  asset: maybeText,
  xc20Address: maybeText,
})

/** What a chain says of itself, at its first indexed block and at each new runtime. */
export const profile = z.object({
  ...position,
  kind: z.literal('profile'),
  name: maybeText,
  ss58Prefix: z.number().nullable(),
  accountBytes: z.number(),
})

export const proxyAct = z.object({
  ...position,
  kind: z.literal('proxyAct'),
  pallet: text,
  action: z.enum([
    'ADDED',
    'REMOVED',
    'PURE_CREATED',
    'PURE_KILLED',
    'ANNOUNCED',
    'ANNOUNCEMENT_REMOVED',
    'ANNOUNCEMENT_REJECTED',
    'EXECUTED',
  ]),
  delegator: maybeText,
  /** This is null if all of the account's proxies were removed. */
  delegate: maybeText,
  proxyType: maybeText,
  delay: z.number().nullable(),
  callHash: maybeText,
  error: maybeText,
  extrinsicHash: maybeText,
  /** The id of the execution during which the action happened. */
  parent: maybeText,
})

export const delegation = z.object({ delegate: text, proxyType: text, delay: z.number() })

/** All of an account's proxies at the end of a block. */
export const delegations = z.object({
  ...position,
  kind: z.literal('delegations'),
  pallet: text,
  delegator: text,
  proxies: z.array(delegation),
  /** True if the proxies were read at the first block of the index. */
  isFirst: z.boolean(),
})
