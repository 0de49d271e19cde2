// Defines the fields of a config, and the error message for each wrong value.
import * as z from 'zod'
import { InputError } from '../input/text'
import { readTimeOrAge } from '../input/times'
import { SetupError } from '../support/errors'
import { isRecord } from '../support/values'
import { type Network, NETWORKS } from './presets'
import { unsetVariableIn, variablesIn, withVariables } from './variables'

/** Heights are stored as 32-bit integers. */
const MAX_HEIGHT = 2 ** 31 - 1

const ID_FIX = 'must be network:paraId, such as polkadot:1000, with 0 for the relay chain'
const NETWORK_FIX = `must be ${NETWORKS.join(' or ')}, or a list of both`
const HEIGHT_FIX = `must be a block number from 0 to ${MAX_HEIGHT}`
const RPC_FIX = 'must be a ws://, wss://, http:// or https:// URL, or a list of them'

const BOOLEANS = new Map<unknown, boolean>([
  ['true', true],
  ['false', false],
])

/** A processor can't follow a head with fewer calls per second than this. */
const LOWEST_RATE_LIMIT = 0.5
const RATE_FIX = `must be a number of calls a second, ${LOWEST_RATE_LIMIT} or more`
const BATCH_FIX = 'must be a whole number of calls, with 1 for no batches'

/**
 * Reads one network's name, or several names in a list or separated by commas. Returns undefined if any name is
 * unknown.
 */
export function networksIn(value: unknown): Network[] | undefined {
  const names = [value].flat().flatMap((part) => (typeof part === 'string' ? part.split(',').map(tidied) : [part]))
  const networks = NETWORKS.filter((network) => names.includes(network))
  return networks.length > 0 && networks.length === new Set(names).size ? networks : undefined
}

const tidied = (value: unknown) => (typeof value === 'string' ? value.trim().toLowerCase() : value)

/** The id stays as the user wrote it, because the meaning of a name depends on the rest of the config. */
const id = z.union([z.string(), z.int().min(0).transform(String)], ID_FIX)

const DECIMAL_NUMBER = /^\s*\d+(\.\d+)?\s*$/
const WHOLE_NUMBER = /^\s*\d+\s*$/

const height = z.preprocess(
  (value) => (typeof value === 'string' && WHOLE_NUMBER.test(value) ? Number(value) : value),
  z.int(HEIGHT_FIX).min(0, HEIGHT_FIX).max(MAX_HEIGHT, HEIGHT_FIX),
)

/** Reads a block's height or a time. A bare number is always a height, and never a year. */
const start = z.unknown().transform((value, context): number | Date => {
  const isDate = typeof value === 'string' && value.trim() !== '' && !DECIMAL_NUMBER.test(value)
  try {
    return isDate ? readTimeOrAge(value, '', Date.now()) : height.parse(value)
  } catch (error) {
    const cause = error instanceof InputError ? `: ${error.message.trim().slice(0, -1)}` : ''
    context.addIssue({ code: 'custom', message: `${HEIGHT_FIX}, a date, or an age such as 30d${cause}` })
    return z.NEVER
  }
})

const NODE_URL = /^(ws|http)s?:\/\/\S+$/i

const HTTP_URL = /^https?:\/\/\S+$/i

/** The error messages never repeat a URL, because a URL may hold a key. */
function urlLike(pattern: RegExp, fix: string) {
  return z.string(fix).transform((given, context) => {
    const unset = unsetVariableIn(given)
    const text = withVariables(given).trim()
    if (!unset && pattern.test(text) && URL.canParse(text)) return new URL(text).href
    const hint = variablesIn(given).map((name) => `; check the variable ${name}`)
    const message = unset ? `needs the variable ${unset}, which is not set. Set it` : `${fix}${hint.join('')}`
    context.addIssue({ code: 'custom', message })
    return z.NEVER
  })
}

const url = urlLike(NODE_URL, RPC_FIX)

const URL_SEPARATOR = /[\s,]+/

/** Reads the URLs in an environment variable. The error doesn't repeat them, because they may hold keys. */
export function readUrls(text: string, name: string): string[] {
  const { data } = z.array(url).safeParse(text.split(URL_SEPARATOR).filter(Boolean))
  if (data) return data
  throw new SetupError(`${name} must be a ws://, wss://, http:// or https:// URL, or several with commas between.`)
}

/** One variable may hold several URLs, as `ETHEREUM_RPC` does. */
function urlsIn(value: unknown): unknown[] {
  const isVariable = typeof value === 'string' && value.trim().startsWith('${') && !unsetVariableIn(value)
  const urls = isVariable ? withVariables(value).split(URL_SEPARATOR).filter(Boolean) : []
  return urls.length > 1 ? urls : [value]
}

const flag = z.preprocess((value) => BOOLEANS.get(tidied(value)) ?? value, z.boolean('must be true or false'))

const archiveUrl = urlLike(HTTP_URL, 'must be an http:// or https:// URL, or false')

const archive = z.unknown().transform((value, context): string | false => {
  if (flag.safeParse(value).data === false) return false
  const { data, error } = archiveUrl.safeParse(value)
  for (const { message } of error?.issues ?? []) context.addIssue({ code: 'custom', message })
  return data ?? z.NEVER
})

function section<Shape extends z.ZodRawShape>(shape: Shape) {
  const fields = Object.keys(shape).join(', ')
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? `has no field ${JSON.stringify(issue.keys[0])}; its fields are ${fields}`
        : `must be a mapping with the fields ${fields}`,
  })
}

const numeric = (value: unknown) => (typeof value === 'string' && DECIMAL_NUMBER.test(value) ? Number(value) : value)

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

const LINE_FIX = 'must be one line of text, of 1 to 64 characters'
const LINE = /^\P{Cc}{1,64}$/u

const MINTS_FIX = "must be an asset's id, or a list of them"

const entry = section({
  id,
  name: z.string(LINE_FIX).trim().regex(LINE, LINE_FIX).nullish(),
  rpc: z.preprocess((value) => [value].flat().flatMap(urlsIn), z.array(node).min(1, RPC_FIX)).nullish(),
  ...caps,
  from: start.nullish(),
  to: height.nullish(),
  enabled: flag.nullish(),
  optional: flag.nullish(),
  portal: archive.nullish(),
  gateway: archive.nullish(),
  finalizedOnly: flag.nullish(),
  audit: flag.nullish(),
  expectedMints: z.preprocess((value) => [value].flat(), z.array(z.string(MINTS_FIX), MINTS_FIX)).nullish(),
})

/** A chain that is turned off needs none of its variables. */
function withoutUnusedVariables(given: unknown): unknown {
  if (!isRecord(given) || flag.safeParse(given.enabled).data !== false) return given
  const isUnused = (name: string) =>
    ['rpc', 'portal', 'gateway'].includes(name) && variablesIn(JSON.stringify(given[name])).length > 0
  return Object.fromEntries(Object.entries(given).filter(([name]) => !isUnused(name)))
}

const listOf = <Item extends z.ZodType>(item: Item, fix: string) =>
  z.preprocess((value) => [value].flat(), z.array(item, fix).min(1, fix))

// YAML reads an unquoted 0x… as a number, and loses its digits.
const TEXT_FIX = "must be text that isn't empty, in quotes if it begins with 0x"
const text = z.string(TEXT_FIX).trim().min(1, TEXT_FIX)
const texts = listOf(text, 'must be one value, or a list of at least one')

const SOURCES = ['defillama', 'coingecko'] as const

const priceSource = z.preprocess(
  (value) => (typeof value === 'string' ? { name: value } : value),
  section({
    name: z.preprocess(tidied, z.enum(SOURCES, `must be ${SOURCES.join(' or ')}`)),
    key: text.nullish(),
    plan: z.preprocess(tidied, z.enum(['demo', 'pro'], 'must be demo or pro')).nullish(),
    url: text.nullish(),
    rateLimit: z.preprocess(numeric, z.number().positive('must be a number of calls a second')).nullish(),
  }),
)

const PRICE_ID = /^[\w-]+$/
const PRICE_ID_FIX = "must be CoinGecko's id of a coin, such as polkadot; or false"
const priceId = z.preprocess(
  (value) => (tidied(value) === 'false' ? false : tidied(value)),
  z.union([z.literal(false), z.string().regex(PRICE_ID, PRICE_ID_FIX)], PRICE_ID_FIX),
)

const prices = section({
  sources: listOf(priceSource, `must be ${SOURCES.join(' or ')}, or a list`).nullish(),
  ids: z.record(z.string(), priceId, "must be a mapping from an asset's id to a price id").nullish(),
})

const ENDPOINT_NAME = /^[\w.-]{1,64}$/
const NAME_FIX = 'must be up to 64 letters, digits, dots, dashes and underscores'

const webhook = section({
  url: z.string('must be an http:// or https:// URL').trim(),
  secret: listOf(z.string('must be whsec_ and then base64').trim(), 'must be one secret, or a list'),
  name: z.string(NAME_FIX).regex(ENDPOINT_NAME, NAME_FIX).nullish(),
  since: z.coerce.string().nullish(),
  events: texts.optional(),
  // An empty field of the filter is an error. Otherwise the endpoint would get every event.
  filter: section({
    account: texts.optional(),
    list: texts.optional(),
    chain: listOf(id, ID_FIX).optional(),
    asset: texts.optional(),
    status: texts.optional(),
    outcome: texts.optional(),
  }).optional(),
})

const label = section({
  account: text,
  label: z.string(LINE_FIX).trim().regex(LINE, LINE_FIX),
  chain: id.nullish(),
})

const document = section({
  network: z.preprocess(networksIn, z.array(z.enum(NETWORKS), NETWORK_FIX)).nullish(),
  finalizedOnly: flag.nullish(),
  audit: flag.nullish(),
  chains: z
    .array(z.preprocess(withoutUnusedVariables, entry), 'must be a list of chains, each with an id and an rpc')
    .nullish(),
  prices: prices.nullish(),
  labels: z.array(label, 'must be a list, and each item must have an account and a label').nullish(),
  webhooks: z.array(webhook, 'must be a list of endpoints, each with a url and a secret').nullish(),
})

export type Config = z.infer<typeof document>
export type Entry = z.infer<typeof entry>

export function readConfig(value: unknown): Config {
  const { data, error } = document.safeParse(value)
  if (data) return data
  const [issue] = error.issues
  throw new SetupError(`${z.core.toDotPath(issue?.path ?? []) || 'the config'} ${issue?.message}.`)
}
