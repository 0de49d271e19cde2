// The config's price sources, webhooks and labels. Only the correlator reads them, so only it needs their secrets.
import { hash } from 'node:crypto'
import { readAccount } from '../input/accounts'
import { readListName } from '../input/address-lists'
import { readAssetId } from '../input/catalogue'
import { readChain } from '../input/chains'
import { readWord } from '../input/text'
import { readTimeOrAge } from '../input/times'
import { Outcome } from '../model/generated/_outcome'
import { TransferStatus } from '../model/generated/_transferStatus'
import { distinct } from '../support/collections'
import { SetupError } from '../support/errors'
import { formsOfAccount } from '../xcm/accounts'
import type { AssetId } from '../xcm/assets'
import { type ChainId, networkOf } from '../xcm/chain'
import { entriesOf } from './chains'
import { type Config, readConfig } from './schema'
import { unsetVariableIn, withVariables } from './variables'

export interface PriceSource {
  name: 'defillama' | 'coingecko'
  /**
   * The name under which a stand-in's prices are stored, so that they can't be mistaken for the real service's prices.
   */
  label?: string
  key?: string
  isPro?: boolean
  /** A URL that replaces the service's own. */
  url?: string
  rateLimit?: number
}

export interface PriceSettings {
  /** Waybill uses the first source that has the price. */
  sources: PriceSource[]
  /** These ids override the built-in table. `false` removes an asset from the table. */
  ids: Record<AssetId, string | false>
}

export interface Endpoint {
  /** The endpoint's name in logs, metrics and the database. */
  name: string
  url: string
  /** Each secret signs every event. */
  secrets: string[]
  since?: number
  /** The types of event that the endpoint gets. */
  events: string[]
  filter: Record<'account' | 'list' | 'chain' | 'asset' | 'status' | 'outcome', string[]>
}

export interface Services {
  prices: PriceSettings
  webhooks: Endpoint[]
  labels: { account: string; chain: ChainId | null; label: string }[]
}

export const NO_SERVICES: Services = { prices: { sources: [], ids: {} }, webhooks: [], labels: [] }

export function servicesOf(document: unknown): Services {
  const config = readConfig(document)
  const networks = distinct([...(config.network ?? []), ...entriesOf(config).map(({ id }) => networkOf(id))])
  const webhooks = (config.webhooks ?? []).map((given, at) => endpointOf(given, `webhooks[${at}]`, networks))
  const duplicate = webhooks.findIndex(({ name }, at) => webhooks.findIndex((other) => other.name === name) < at)
  if (duplicate >= 0) {
    throw new SetupError(`webhooks[${duplicate}] has the name or URL of another. Give each a name of its own.`)
  }
  return { prices: pricesOf(config.prices ?? {}), webhooks, labels: labelsOf(config.labels ?? [], networks) }
}

/** The label of an EVM address also applies to the 32-byte accounts that stand for that address. */
function labelsOf(given: NonNullable<Config['labels']>, networks: string[]): Services['labels'] {
  const seen = new Set<string>()
  return given.flatMap(({ account, chain: named, label }, at) => {
    const forms = formsOfAccount(readAccount(account, `labels[${at}].account`))
    const chain = named ? readChain(named, { networks, chains: [] }, `labels[${at}].chain`) : null
    const key = `${forms[0]} ${chain}`
    if (seen.has(key)) {
      throw new SetupError(`labels[${at}] names an account that has a label already. Remove one of them.`)
    }
    seen.add(key)
    return forms.map((form) => ({ account: form, chain, label }))
  })
}

function pricesOf({ sources, ids }: NonNullable<Config['prices']>): PriceSettings {
  const sourceOf = ({ name, key, plan, url, rateLimit }: NonNullable<typeof sources>[number], at: number) => {
    const path = `prices.sources[${at}]`
    if (plan === 'pro' && !key) throw new SetupError(`${path}.key is missing. The pro plan needs one.`)
    return {
      name,
      key: key ? resolved(key, `${path}.key`) : undefined,
      isPro: plan === 'pro',
      url: url ? httpUrlOf(url, `${path}.url`) : undefined,
      rateLimit: rateLimit ?? undefined,
    }
  }
  const entries = Object.entries(ids ?? {}).map(([asset, id]) => [readAssetId(asset, 'prices.ids'), id] as const)
  return { sources: sources?.map(sourceOf) ?? [], ids: Object.fromEntries(entries) }
}

const TRANSFER_EVENTS = ['transfer.created', 'transfer.updated', 'transfer.finalized', 'transfer.removed']
const ALL_TRANSFER_EVENTS = 'transfer.*'

function eventsOf({ events, filter }: NonNullable<Config['webhooks']>[number], path: string): string[] {
  const words = [ALL_TRANSFER_EVENTS, ...TRANSFER_EVENTS, 'credit.finalized', 'backing.finding']
  const listed = (events ?? [ALL_TRANSFER_EVENTS]).map((text) => readWord(text, words, `${path}.events`))
  const types = distinct(listed.flatMap((type) => (type === ALL_TRANSFER_EVENTS ? TRANSFER_EVENTS : type)))
  if ((filter?.status ?? filter?.outcome) && !types.some((type) => TRANSFER_EVENTS.includes(type))) {
    throw new SetupError(`${path}.filter has a status or an outcome, and only a transfer has those. Remove that field.`)
  }
  return types
}

function endpointOf(given: NonNullable<Config['webhooks']>[number], path: string, networks: string[]): Endpoint {
  const url = httpUrlOf(given.url, `${path}.url`)
  const each = (field: keyof Endpoint['filter'], read: (text: string, name: string) => string | string[]) =>
    distinct((given.filter?.[field] ?? []).flatMap((text) => read(text, `${path}.filter.${field}`)))
  return {
    name: given.name ?? `hook-${hash('sha256', url).slice(0, 8)}`,
    url,
    secrets: given.secret.map((secret) => secretOf(secret, `${path}.secret`)),
    since: given.since ? readTimeOrAge(given.since, `${path}.since`, Date.now()).getTime() : undefined,
    events: eventsOf(given, path),
    filter: {
      account: each('account', (text, name) => formsOfAccount(readAccount(text, name))),
      list: each('list', readListName),
      chain: each('chain', (text, name) => readChain(text, { networks, chains: [] }, name)),
      asset: each('asset', readAssetId),
      status: each('status', (text, name) => readWord(text, Object.keys(TransferStatus), name)),
      outcome: each('outcome', (text, name) => readWord(text, Object.keys(Outcome), name)),
    },
  }
}

function resolved(text: string, path: string): string {
  if (unsetVariableIn(text)) {
    throw new SetupError(`${path} needs the variable ${unsetVariableIn(text)}, which is not set. Set it.`)
  }
  if (!text) throw new SetupError(`${path} can't be empty.`)
  return withVariables(text)
}

const HTTP_URL = /^https?:\/\/\S+$/i

function httpUrlOf(given: string, path: string): string {
  const url = resolved(given, path)
  if (HTTP_URL.test(url) && URL.canParse(url)) return new URL(url).href
  throw new SetupError(`${path} must be an http:// or https:// URL.`)
}

const SECRET = /^(?:whsec_)?([A-Za-z0-9+/]+={0,2})$/

/** Returns the secret's base64 text, without the prefix `whsec_`. */
function secretOf(given: string, path: string): string {
  const base64 = SECRET.exec(resolved(given, path))?.[1] ?? ''
  const { length } = Buffer.from(base64, 'base64')
  if (length >= 24 && length <= 64) return base64
  throw new SetupError(
    `${path} must be whsec_ and the base64 of 24 to 64 random bytes. To make one: echo whsec_$(openssl rand -base64 32)`,
  )
}
