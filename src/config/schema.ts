import { z } from 'zod'
import type { Caps } from '../rpc'
import { SetupError } from '../support/errors'
import { type ChainId, networkOf } from '../xcm/chain'
import { isRecord } from '../xcm/value'
import { GATEWAYS, type Network, NETWORKS, PRESET_CHAINS } from './presets'

export interface ChainConfig {
  id: ChainId
  /** The head is followed on the first that answers. History is read from all. */
  rpc: string[]
  /** For each URL of `rpc`, in its order. */
  caps?: Caps[]
  from?: number
  to?: number
  /** An SQD Network gateway, for history. */
  gateway?: string
  finalizedOnly?: boolean
}

/** Heights are stored as 32-bit integers. */
const MAX_HEIGHT = 2 ** 31 - 1

const ID_FIX = 'must be network:paraId, such as polkadot:1000, with 0 for the relay chain'
const HEIGHT_FIX = `must be a block number from 0 to ${MAX_HEIGHT}`
const RPC_FIX = 'must be a ws://, wss://, http:// or https:// URL, or a list of them'

/** Following a head takes more calls than this. */
const LOWEST_RATE_LIMIT = 0.5
const RATE_FIX = `must be a number of calls a second, ${LOWEST_RATE_LIMIT} or more`
const BATCH_FIX = 'must be a whole number of calls, with 1 for no batches'

/** Upper case, stray spaces and leading zeros name the same chain. */
export function normalizeChainId(id: string): ChainId | undefined {
  const parts = /^([a-z][a-z0-9]{0,31})\s*:\s*(\d{1,10})$/.exec(id.trim().toLowerCase())
  return parts && parts[1] !== 'ethereum' ? `${parts[1]}:${Number(parts[2])}` : undefined
}

const tidied = (value: unknown) => (typeof value === 'string' ? value.trim().toLowerCase() : value)

const id = z.preprocess((value) => (typeof value === 'string' ? normalizeChainId(value) : value), z.string(ID_FIX))

const height = z.preprocess(
  (value) => (typeof value === 'string' && /^\s*\d+\s*$/.test(value) ? Number(value) : value),
  z.int(HEIGHT_FIX).min(0, HEIGHT_FIX).max(MAX_HEIGHT, HEIGHT_FIX),
)

const url = z
  .string(RPC_FIX)
  .trim()
  .refine((value) => /^(ws|http)s?:\/\/\S+$/i.test(value) && URL.canParse(value), RPC_FIX)
  .transform((value) => new URL(value).href)

const flag = z.preprocess(
  (value) => (tidied(value) === 'true' ? true : tidied(value) === 'false' ? false : value),
  z.boolean('must be true or false'),
)

const GATEWAY_FIX = 'must be an http:// or https:// URL, or false'

const gateway = z.preprocess(
  (value) => (tidied(value) === 'false' ? false : value),
  z.union([z.literal(false), url.refine((value) => value.startsWith('http'), GATEWAY_FIX)], GATEWAY_FIX),
)

function section<Shape extends z.ZodRawShape>(shape: Shape) {
  const fields = Object.keys(shape).join(', ')
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? `has no field ${JSON.stringify(issue.keys[0])}; its fields are ${fields}`
        : `must be a mapping with the fields ${fields}`,
  })
}

const numeric = (value: unknown) =>
  typeof value === 'string' && /^\s*\d+(\.\d+)?\s*$/.test(value) ? Number(value) : value

const caps = {
  rateLimit: z.preprocess(numeric, z.number(RATE_FIX).min(LOWEST_RATE_LIMIT, RATE_FIX)).nullish(),
  maxBatch: z.preprocess(numeric, z.int(BATCH_FIX).min(0, BATCH_FIX)).nullish(),
}

const cappedUrl = section({ url, ...caps })

/** A union's error would not name the field that is wrong, so the form is chosen first. */
const node = z.unknown().transform((value, context): z.infer<typeof cappedUrl> => {
  const { data, error } = isRecord(value)
    ? cappedUrl.safeParse(value)
    : url.transform((href) => ({ url: href })).safeParse(value)
  for (const { message, path } of error?.issues ?? []) context.addIssue({ code: 'custom', message, path })
  return data ?? z.NEVER
})

const entry = section({
  id,
  rpc: z.preprocess((value) => [value].flat(), z.array(node).min(1, RPC_FIX)).nullish(),
  ...caps,
  from: height.nullish(),
  to: height.nullish(),
  enabled: flag.nullish(),
  gateway: gateway.nullish(),
  finalizedOnly: flag.nullish(),
})

const document = section({
  network: z.preprocess(tidied, z.enum(NETWORKS, `must be ${NETWORKS.join(' or ')}`)).nullish(),
  finalizedOnly: flag.nullish(),
  chains: z.array(entry, 'must be a list of chains, each with an id and an rpc').nullish(),
})

export function presetOf(network: Network): ChainConfig[] {
  return PRESET_CHAINS.filter((chain) => networkOf(chain.id) === network).map(({ id, rpc, gateway }) => {
    // The gateways refuse a request with no key.
    const isUsable = gateway !== undefined && Boolean(process.env.SQD_API_KEY)
    return { id, rpc: [rpc], ...(isUsable && { gateway: GATEWAYS + gateway }) }
  })
}

/** The chains that a config names: its preset's, if it has one, with its own entries laid over them. */
export function chainsOf(value: unknown): ChainConfig[] {
  const { data, error } = document.safeParse(value)
  const [issue] = error?.issues ?? []
  if (!data) throw new SetupError(`${z.core.toDotPath(issue?.path ?? []) || 'the config'} ${issue?.message}.`)

  const chains = new Map(data.network ? presetOf(data.network).map((chain) => [chain.id, chain]) : [])
  const entries = data.chains ?? []
  for (const [index, given] of entries.entries()) {
    const { id, rpc, from, to, enabled, gateway, finalizedOnly } = given
    const fail = (problem: string) => new SetupError(`chains[${index}].${problem}.`)
    if (entries.findIndex((other) => other.id === id) < index) throw fail(`id repeats ${id}; list each chain once`)
    if (from != null && to != null && to < from) throw fail(`to (${to}) is below from (${from}); raise it or drop it`)
    const nodes = rpc ?? chains.get(id)?.rpc.map((href) => ({ url: href }))
    const extras = {
      gateway: (gateway ?? chains.get(id)?.gateway) || undefined,
      finalizedOnly: finalizedOnly ?? undefined,
    }
    if (enabled === false) chains.delete(id)
    else if (nodes)
      chains.set(id, {
        id,
        rpc: nodes.map((each) => each.url),
        caps: capsOf(nodes, given),
        from: from ?? undefined,
        to: to ?? undefined,
        ...extras,
      })
    else throw fail(`rpc is missing; give the URL of a node of ${id}`)
  }
  if (chains.size === 0) throw new SetupError('chains names no chain to index; add one with an id and an rpc.')
  return [...chains.values()].map((chain) => ({
    ...chain,
    finalizedOnly: chain.finalizedOnly ?? data.finalizedOnly ?? undefined,
  }))
}

type GivenCaps = Pick<z.infer<typeof cappedUrl>, keyof Caps>

/** A node's own caps come before its chain's. */
function capsOf(nodes: z.infer<typeof cappedUrl>[], chain: GivenCaps): Caps[] | undefined {
  const all = nodes.map((own) => {
    const maxBatch = own.maxBatch ?? chain.maxBatch ?? undefined
    return { rateLimit: own.rateLimit ?? chain.rateLimit ?? undefined, maxBatch: maxBatch === 0 ? 1 : maxBatch }
  })
  return all.some(({ rateLimit, maxBatch }) => (rateLimit ?? maxBatch) !== undefined) ? all : undefined
}

export function nodesOf({ rpc, caps }: ChainConfig): (Caps & { url: string })[] {
  return rpc.map((href, at) => ({ url: href, ...caps?.[at] }))
}
